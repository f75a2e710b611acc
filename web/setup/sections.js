// The draft's sections as cards: devices, the grid of channels with their readings, and the rest.
import { action } from '../lib/actions.js';
import { html, region, setText } from '../lib/dom.js';
import { labelOf, sentence } from '../lib/names.js';
import { UNKNOWN } from '../lib/units.js';
import { badge, button, card, empty, readout, table } from '../lib/widgets.js';
import { holdsPlace, isPending, remarksOn } from './draft.js';
import { openSection } from './section_form.js';
import { openWarming } from './warming.js';

/** @type {Record<string, [Tone, string]>} */
const STATES = { online: ['good', 'Online'], starting: ['waiting', 'Starting'],
  lost: ['bad', 'Lost'] };
/** @type {Record<string, string>} */
const TITLES = { rig: 'Rig', balance: 'Fuel, fluid and losses', steady: 'Steady state',
  store: 'Database',
  exchanger: 'Exchanger model', cycle: 'Cycle estimate', filter: 'Soot gauge' };

/** @param {string} label @param {string} heading */
export const opener = (label, heading, style = '') => button(label,
  action(() => openSection(heading)), style);

/** @param {RigSection} section */
function nameButton({ name, heading }) {
  const element = opener(name || 'Edit', heading, 'quiet');
  element.ariaLabel = `Edit ${heading}`;
  return element;
}

/** @param {Draft} draft @param {RigSection} section */
function mark(draft, section) {
  if (remarksOn(draft, draft.mistakes, section).length) return badge('bad', 'Mistake');
  const pending = isPending(draft, section.heading) ||
    isPending(draft, `device.${section.values.device}`);
  return pending && badge('waiting', 'Not applied');
}

/** @param {Record<string, string>} values @param {string[]} keys */
const some = (values, keys) => keys.flatMap((key) => values[key] || []).join(' · ');

/** @param {Draft} draft @param {((status: Status) => void)[]} updates */
function deviceCard(draft, updates) {
  const rows = draft.sections.filter(({ kind }) => kind === 'device').map((section) => {
    const state = html('span', 'row'), { values } = section;
    const show = region(state, (/** @type {string[] | null} */ seen) => seen
      ? [badge(...STATES[seen[0]] || STATES.starting), html('span', 'wrap muted', seen[1])]
      : html('span', 'muted', /push|file/i.test(values.driver) ? '' : 'No channel reads it yet'));
    updates.push(({ devices }) => {
      const device = devices.find(({ name }) => name === section.name);
      show(device ? [device.state, device.state === 'lost' ? sentence(device.last_error || '')
        : ''] : null);
    });
    return [nameButton(section), some(values, ['driver', 'preset', 'protocol', 'model']),
      some(values, ['tcp', 'serial', 'path', 'server', 'interface', 'usbtmc']),
      mark(draft, section) || state];
  });
  return card('Devices', opener('Add device', 'device.', rows.length ? '' : 'primary'), rows.length
    ? table(['Name', 'Driver', '~Address', 'State'], rows)
    : empty('Start here: add each instrument that whrd is to read.'));
}

/**
 * The signal of a channel, whose name may be spelt otherwise or may mean a flow by volume.
 * @param {Rig} rig @param {string} written
 */
function signalFor(rig, written) {
  const name = written.toLowerCase(), usual = name.replace(/_w(_|$)/, '_wf$1');
  const [found] = [name, usual, usual.replace(/^m_/, 'v_')].flatMap((each) =>
    rig.signals.filter((signal) => signal.name === each &&
      (signal.kind !== 'computed' || !/^m_/.test(each))));
  return found || rig.signals.find((signal) => signal.name === name);
}

/** @param {Draft} draft @param {Rig} rig @param {((status: Status) => void)[]} updates */
function channelCard(draft, rig, updates) {
  const rows = draft.sections.filter(({ kind }) => kind === 'channel').map((section) => {
    const { values } = section, marked = mark(draft, section);
    const signal = !marked && signalFor(rig, section.name), raw = html('span', 'muted');
    const reading = signal && readout(signal), fault = html('span', 'wrap fault');
    if (signal && reading) {
      reading.element.dataset.signal = signal.name;
      updates.push((status) => {
        const now = status.values[signal.name];
        reading.show(now);
        if (signal.kind === 'measured')
          setText(raw, now && now.raw != null
            ? `${Number(now.raw.toPrecision(7))} ${signal.raw_unit || ''}` : UNKNOWN);
        setText(fault,
          sentence(status.devices.flatMap(({ faults }) => faults[signal.name] || []).join()));
      });
    }
    const meaning = values.label || labelOf({ name: section.name.toLowerCase() });
    return [[nameButton(section), meaning !== section.name.toLowerCase() &&
      html('span', 'meaning muted spare', meaning)],
    [values.device ? some(values, ['device', 'register', 'channel', 'field', 'label_in_line',
      'signal', 'spn'])
    : html('span', 'muted', values.formula ? 'Formula' : holdsPlace(section)
      ? 'Typed in, no value' : 'Typed in'), fault],
    some(values, ['sensor', 'type', 'range', 'format']),
    some(values, ['accuracy', 'u95', 'linearity']),
    raw, marked || (reading && reading.element)];
  });
  return card('Channels', html('div', 'row', button('Warm a sensor', () => openWarming(rig)),
    opener('Add channel', 'channel.')),
  rows.length ? table(['Name', 'Source', '~Sensor', '~Accuracy', '#Raw', '#Reading'], rows)
  : empty('Add a channel for each sensor, and for each value that you will type in.'));
}

/** @param {Draft} draft @param {Rig} rig @returns {Part} */
export function instruments(draft, rig) {
  /** @type {((status: Status) => void)[]} */
  const updates = [];
  return {
    element: html('div', 'stack', deviceCard(draft, updates), channelCard(draft, rig, updates)),
    update: (status) => updates.forEach((update) => update(status)),
  };
}

/** @param {RigSection} section */
function settings({ values }) {
  return html('span', 'settings', Object.entries(values).map(([key, value]) =>
    html('span', '', html('span', 'muted', `${key} `), value)));
}

/**
 * A card for each of these kinds of section.
 * @param {Draft} draft @param {string[]} kinds @returns {Part}
 */
export function sectionCards(draft, kinds) {
  return { element: html('div', 'stack', kinds.map((kind) => {
    const ways = draft.kinds.filter((each) => each.kind === kind);
    const present = draft.sections.filter((each) => each.kind === kind);
    const plain = present.find(({ name }) => !name), named = present.filter(({ name }) => name);
    const title = TITLES[kind] || sentence(ways.some((way) => !way.named) ? kind : `${kind}s`);
    return card(title, html('div', 'row', plain && mark(draft, plain), ways.map((way) => {
      const element = way.named ? opener(`Add ${ways.length > 1 ? 'rule' : kind}`, `${kind}.`)
        : opener(plain ? 'Edit' : 'Set up', kind);
      if (!way.named) element.ariaLabel = `${element.textContent} ${kind}`;
      return element;
    })), plain && settings(plain),
    named.length > 0 && table(['Name', 'Settings', ''], named.map((section) =>
      [nameButton(section), settings(section), mark(draft, section)])),
    present.length === 0 && html('p', 'muted', ways[0].help));
  })) };
}
