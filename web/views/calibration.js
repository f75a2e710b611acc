// Guided calibration: zeroing the pressures, matching thermocouples, and undoing either.
import { ask, toast } from '../lib/actions.js';
import { send } from '../lib/api.js';
import { html } from '../lib/dom.js';
import { labelOf, signalOf } from '../lib/names.js';
import { difference, fineAmount, typedQuantity, unitFor } from '../lib/units.js';
import { button, card, field, helpLink, textInput } from '../lib/widgets.js';

/**
 * @typedef {object} Calibration
 * @property {string} route
 * @property {string} title
 * @property {string} purpose
 * @property {string} steps
 * @property {(signal: Signal) => boolean} applies
 * @property {RegExp} usual the channels that are ticked at first
 * @property {{key: string, label: string, required: boolean}} [reference]
 */

/** @type {Calibration[]} */
const CALIBRATIONS = [
  { route: 'zero', title: 'Zero pressures', purpose: 'Against a barometer, with nothing flowing.',
    steps: 'Stop the engine and the pump, open the ticked transducers to the room, and let them ' +
      'settle.',
    applies: ({ dimension }) => dimension === 'pressure', usual: /./,
    reference: { key: 'pressure', label: 'Barometer reading', required: true } },
  { route: 'match', title: 'Match thermocouples', purpose: 'At one temperature, for a better rise.',
    steps: 'Hold the ticked sensors at one temperature, as in a stirred bath or with the fluid ' +
      'running and the engine cold, and let them settle.',
    applies: ({ dimension }) => dimension === 'temperature', usual: /^t_wf_/,
    reference: { key: 'temperature', label: 'True temperature, if known', required: false } },
  { route: 'clear', title: 'Clear offsets', purpose: 'Back to the rig file’s calibration.',
    steps: 'Removes the offsets of the ticked channels. Stored trials keep theirs.',
    applies: ({ trim }) => Boolean(trim), usual: /./ },
];

/** @param {Rig} rig @param {Calibration} calibration @param {Signal[]} signals */
function guide(rig, { route, title, steps, usual, reference }, signals) {
  const boxes = signals.map(({ name }) =>
    html('input', { type: 'checkbox', value: name, checked: usual.test(name) }));
  const input = textInput({ name: 'reference', inputmode: 'decimal',
    required: reference && reference.required });
  const force = html('input', { type: 'checkbox' });
  const { symbol } = unitFor(signals[0]);
  ask(title, title, [html('p', '', steps), signals.map((signal, i) =>
    html('label', 'row', boxes[i], html('span', 'grow', labelOf(signal)),
      html('code', '', signal.name))),
  reference && [field(reference.label, input, symbol),
    html('label', 'row', force, 'Force it, even if the offsets look too large')]], async () => {
    /** @type {{trims: {name: string, unit: string, offset: number}[], advice?: string}} */
    const { trims, advice } = await send('POST', `calibration/${route}`, {
      channels: boxes.filter((box) => box.checked).map((box) => box.value),
      force: force.checked || undefined,
      ...reference ? { [reference.key]: typedQuantity(input.value, symbol) || undefined } : {},
    });
    toast('plain', `Offsets: ${trims.map((trim) => `${trim.name} ` +
      fineAmount(trim.offset, difference(unitFor(signalOf(rig, trim.name) ||
        trim)))).join(', ')}. ${advice || ''}`);
  });
}

/** @param {Rig} rig */
export function calibrationCard(rig) {
  const measured = rig.signals.filter(({ name, kind }) =>
    kind === 'measured' && !/_(min|max|rms)$/.test(name));
  const help = helpLink('calibration.md');
  return card('Calibration', help, html('div', 'stack', CALIBRATIONS.map((calibration) => {
    const signals = measured.filter(calibration.applies);
    const opener = button(`${calibration.title}…`, () => guide(rig, calibration, signals));
    opener.disabled = signals.length === 0;
    return html('div', 'row calibration', opener, html('span', 'muted grow', calibration.purpose));
  })));
}
