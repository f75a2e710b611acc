// The few things that the operator watches from the engine's controls, above every view.
import { fill, html, region, setText } from '../lib/dom.js';
import { labelOf, signalOf } from '../lib/names.js';
import { planButton, planState, promptButton } from '../lib/plans.js';
import { expanderPorts } from '../lib/plant.js';
import { roughDuration, stopwatch } from '../lib/time.js';
import { UNKNOWN } from '../lib/units.js';
import { liveReadouts } from '../lib/widgets.js';
import { describeState } from '../panels/steady.js';

const WATCHED = ['speed', 'torque', 'boiling_margin', 'supply_mass'];

/** @param {Child} label @param {Child} value */
const tile = (label, value) =>
  html('div', 'tile', html('span', 'label', label), html('div', 'value', value));

/** @param {Rig} rig @returns {Part[]} */
function signalTiles(rig) {
  const [inlet = {}] = expanderPorts(rig.plant);
  const titles = { [inlet.superheat]: 'Superheat', [inlet.p]: 'Inlet pressure' };
  const watched = [...WATCHED, inlet.superheat, inlet.p];
  return watched.flatMap((name) => signalOf(rig, name) || []).map((signal) => {
    const readouts = liveReadouts(rig);
    const element = tile(titles[signal.name] || labelOf(signal), readouts.add(signal.name));
    return { element, update(status) {
      readouts.update(status);
      element.dataset.tone = status.alarms.some(({ channel, cause, state }) =>
        channel === signal.name && cause !== 'unknown' && state !== 'latched') ? 'bad' : '';
    } };
  });
}

/** @returns {Part} */
function steadyTile() {
  const label = html('span'), word = html('span', 'figure word'), element = tile(label, word);
  return { element, update(status) {
    const [tone, text] = describeState(status);
    const wait = tone === 'waiting' && status.steadiness && status.steadiness.wait_s;
    setText(label, wait ? 'Steady in about' : 'Steadiness');
    setText(word, wait ? roughDuration(wait) : tone === 'plain' ? UNKNOWN : text);
    element.dataset.tone = tone;
  } };
}

/** @returns {Part} */
function trialTile() {
  const label = html('span'), time = html('span', 'figure');
  const element = tile(label, html('span', 'readout', time));
  return { element, update({ trial, outdated }) {
    const recording = trial && trial.state === 'recording' && !outdated ? trial : null;
    setText(label, !recording ? 'Trial'
      : recording.planned_s ? `Trial of ${stopwatch(recording.planned_s)}` : 'Recording');
    setText(time, outdated ? UNKNOWN : recording ? stopwatch(recording.elapsed_s)
      : trial ? 'Armed' : 'None');
    time.classList.toggle('word', !recording);
    element.dataset.tone = recording ? 'recording' : trial ? 'waiting' : 'plain';
  } };
}

/** @param {Rig} rig @returns {Part} */
function planTile(rig) {
  const label = html('span', 'label'), text = html('p'), control = html('span');
  const element = html('div', { class: 'tile plan', id: 'plan-tile' },
    html('div', 'grow', label, html('div', { role: 'status' }, text)), control);
  const showControl = region(control,
    (/** @type {Maybe<Pick<Plan, 'point' | 'prompt'>>} */ plan) =>
      plan && (plan.prompt ? promptButton(rig, plan.point, plan.prompt) : planButton('resume')));
  return { element, update(status) {
    const { plan, outdated } = status;
    element.hidden = !plan;
    if (!plan) return;
    const [tone, words] = outdated ? ['plain', UNKNOWN] : planState(plan);
    setText(label, plan.state === 'done' ? plan.name
      : `Point ${plan.point} of ${plan.count} · ${plan.name}`);
    setText(text, words);
    text.title = words;
    element.dataset.tone = tone;
    showControl(!outdated && (plan.prompt || plan.state === 'paused')
      ? { point: plan.point, prompt: plan.prompt } : null);
  } };
}

export function operatorStrip() {
  const element = html('section', { class: 'operator-strip', 'aria-label': 'At a glance' });
  /** @type {Part[]} */
  let tiles = [];
  return {
    element,
    /** @param {Maybe<Rig>} rig */
    layOut(rig) {
      tiles = rig ? [...signalTiles(rig), steadyTile(), trialTile(), planTile(rig)] : [];
      fill(element, tiles.map((each) => each.element));
      element.hidden = !rig;
    },
    /** @param {Status} status */
    update: (status) => tiles.forEach((each) => each.update && each.update(status)),
  };
}
