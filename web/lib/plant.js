// A plant's layout made ready for drawing, and its results from either the status or a summary.
import { labelOf, sentence, signalOf } from './names.js';
import { resultOf } from './trials.js';
import { readout } from './widgets.js';

const SPARE_COLOURS = ['water', 'green', 'model', 'sand', 'water-light', 'exhaust-light'];

/** @param {string} name */
const inWords = (name) => name.replace(/_/g, ' ');
/** @param {string} name */
const titled = (name) => sentence(inWords(name));

/** @param {PlantStream} stream */
export const fluidOf = ({ fluid }) =>
  fluid.replace(/^(r(?=\d)|mm$)/, (start) => start.toUpperCase());

/**
 * The colour that a stream's fluid suggests, if any.
 * @param {PlantStream} stream
 */
function usualColour({ medium, fluid, expands }) {
  return medium === 'exhaust' ? 'exhaust' : /therm/.test(fluid) ? 'sand' : expands ? 'green'
    : /water|glycol/.test(fluid) ? 'water' : '';
}

/**
 * Adds labels, and a colour for each circuit.
 * @param {Plant} plant as the API gives it @param {(name: string) => Maybe<Signal>} signalNamed
 * @returns {Plant}
 */
function dressed(plant, signalNamed) {
  const circuits = plant.streams.filter(({ name, circuit }) => name === circuit);
  /** @type {string[]} */
  const usual = circuits.map(usualColour).map((colour, i, all) =>
    all.indexOf(colour) === i && plant.declared || colour === 'exhaust' ? colour : '');
  const spare = [...SPARE_COLOURS.filter((colour) => !usual.includes(colour)), ...SPARE_COLOURS];
  let used = 0;
  const colours = new Map(circuits.map(({ name }, i) =>
    [name, usual[i] || spare[used++ % spare.length]]));
  /** @param {PlantState} state */
  function stateLabel({ name, signals }) {
    const signal = signalNamed(signals.t);
    if (!plant.declared || /^ex_(in|out)$/.test(name))
      return labelOf(signal || { name: `t_${name}` });
    return (signal && signal.kind !== 'computed' && signal.label) || titled(name);
  }
  return { ...plant,
    streams: plant.streams.map((stream) => ({ ...stream, colour: colours.get(stream.circuit) || '',
      label: { ex: 'exhaust', wf: fluidOf(stream) }[stream.name] ||
        inWords(stream.name) })),
    states: plant.states.map((state) => ({ ...state, label: stateLabel(state) })),
    components: plant.components.map((component) =>
      ({ ...component, label: titled(component.name) })) };
}

/** @param {Plant} plant @param {string} name */
export const streamOf = ({ streams }, name) => streams.filter((stream) => stream.name === name)[0];

/**
 * The signals of the states before and after its first expander; none if it has no expander.
 * @param {Maybe<Plant>} plant @returns {Record<string, string>[]}
 */
export function expanderPorts(plant) {
  const expander = plant && plant.components.find(({ kind }) => kind === 'expander');
  return !plant || !expander ? [] : [plant.states.filter(({ to }) => to === expander.name),
    plant.states.filter(({ from }) => from === expander.name)].map(([{ signals }]) => signals);
}

/** @param {Rig} rig */
export function livePlant(rig) {
  return rig.plant ? dressed(rig.plant, (name) => signalOf(rig, name)) : null;
}

/**
 * A state is listed by its enthalpy, and its other results follow from that.
 * @param {Maybe<Balance>} report @param {string} name
 */
const isInferred = (report, name) =>
  Boolean(name && report && report.inferred &&
    report.inferred.includes(name.replace(/^(t|s|x|superheat|subcooling)_/, 'h_')));

/** @param {Status} status @returns {Results} */
export function liveResults({ values, balance }) {
  return (name) => ({ ...values[name] || { value: null }, inferred: isInferred(balance, name) });
}

/**
 * A summary that does not describe its plant is of the simplest.
 * @type {Plant}
 */
const SIMPLEST = /** @type {any} */ ({
  declared: false, signals: {},
  streams: [{ name: 'ex', circuit: 'ex', medium: 'exhaust', fluid: 'exhaust', signals: {} },
    { name: 'wf', circuit: 'wf', medium: 'fluid', fluid: 'fluid', signals: {} }],
  states: ['ex', 'wf'].map((stream) => ({ name: stream, stream, from: null, signals: {} })),
  components: [{ name: 'exchanger', kind: 'exchanger',
    paths: [{ side: 'hot', stream: 'ex' }, { side: 'cold', stream: 'wf' }],
    signals: { q_hot: 'q_ex', q_cold: 'q_wf', q_shell: 'q_shell', q_stored: 'q_stored',
      q_condensation: 'q_condensation' } }],
});

/** @param {Balance} summary @param {Signal[]} signals */
export function trialPlant(summary, signals) {
  return dressed(summary.plant && summary.plant.declared ? summary.plant : SIMPLEST,
    (name) => signals.find((signal) => signal.name === name));
}

/**
 * The balance of the means where there is one, and else the mean.
 * @param {Balance} summary @returns {Results}
 */
export function trialResults(summary) {
  return (name) => {
    const channel = summary.channels && summary.channels[name];
    const unit = channel ? channel.unit : 'W', result = resultOf(summary, { name, unit });
    const isMeasured = channel && channel.kind !== 'computed';
    return { ...result, value: result.value == null && isMeasured ? channel.mean : result.value,
      inferred: isInferred(summary, name) };
  };
}

/**
 * Readouts that are all filled from one set of results.
 * @param {Signal[]} signals
 */
export function figures(signals) {
  /** @type {((results: Results) => void)[]} */
  const updates = [];
  return {
    /** @type {FigureOf} */
    add(name, options = {}) {
      const signal = signals.find((each) => each.name === name);
      if (!signal) return null;
      const { element, show } = readout(signal, options);
      element.dataset.signal = name;
      updates.push((results) => {
        show(results(signal.name));
        element.classList.toggle('inferred', signal.kind === 'computed' && results(name).inferred);
      });
      return element;
    },
    /** @param {Results} results */
    show: (results) => updates.forEach((update) => update(results)),
  };
}
