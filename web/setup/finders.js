// The buttons in a device's form that ask the instrument itself.
import { signedIn } from '../lib/actions.js';
import { reason, send } from '../lib/api.js';
import { fill, html, region } from '../lib/dom.js';
import { sentence } from '../lib/names.js';
import { button, explained, field, notice, select, table } from '../lib/widgets.js';

/** @type {Record<string, string>} */
const TITLES = { identify: 'Identify', registers: 'Show registers', protocols: 'Try protocols' };
const REGISTERS_SHOWN = 8;

/** @param {number | null} value */
function figure(value) {
  if (value === null) return 'NaN';
  const size = Math.abs(value);
  return size >= 1e10 || (size > 0 && size < 1e-4) ? value.toExponential(1)
    : String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));
}

/**
 * @param {NonNullable<Found['registers']>} rows
 * @param {(values: Record<string, string>) => unknown} onchoose
 */
function registerTable(rows, onchoose) {
  const all = rows.flatMap(({ readings }) => readings);
  const formats = [...new Set(all.map(({ format }) => format))];
  const orders = [...new Set(all.map((each) => each.byte_order))];
  const order = select(orders.map((each) => [each, each]), { name: 'order', onchange: draw });
  const body = html('div', 'registers');
  function draw() {
    fill(body, table(['Register', ...formats.map((format) => `#${format}`)],
      rows.map(({ register, word, readings }) => [
        word === null ? html('span', 'muted', `${register}: none`) : register,
        ...formats.map((format) => {
        // One register has no order of words, but its bytes may be swapped.
          const wanted = /16/.test(format) ? { cdab: 'abcd', dcba: 'badc' }[order.value] ||
          order.value : order.value;
          const reading = readings.find((each) => each.format === format &&
          each.byte_order === wanted);
          if (!reading) return '';
          const cell = button(figure(reading.value),
            () => onchoose({ register, format, byte_order: wanted === 'abcd' ? '' : wanted }),
            'quiet');
          cell.ariaLabel = `${register} as ${format}: ${cell.textContent}`;
          return cell;
        })])));
  }
  draw();
  return [html('div', 'row apart',
    html('span', '', 'Choose the number that looks right, to make a channel of it.'),
    html('label', 'row', html('span', 'label', 'Byte order'), order)), body];
}

/**
 * @param {() => Promise<{text: string, device: string}>} request the device as the form has it
 * @param {(values: Record<string, string>) => void} onvalues takes keys for the device
 * @param {(values: Record<string, string>) => unknown} onchannel takes keys for a new channel
 */
export function finderPanel(request, onvalues, onchannel) {
  const which = select(['input', 'holding', 'discrete', 'coil'].map((each) => [each, each]),
    { name: 'table' });
  const first = html('input', { type: 'number', name: 'first', min: 0,
    max: 65536 - REGISTERS_SHOWN, value: 0 });
  const buttons = html('div', 'toolbar'),
    result = html('div', { class: 'stack', 'aria-live': 'polite' });
  const element = html('div', 'stack finders', buttons, result);

  /** @param {string} finder */
  async function run(finder) {
    fill(result, notice('waiting', 'Asking the instrument. Nothing is written to it.'));
    try {
      const span = { table: which.value, first: Number(first.value), count: REGISTERS_SHOWN };
      /** @type {Found} */
      const found = await signedIn(async () => send('POST', 'rig/find',
        { ...await request(), finder, ...span }));
      fill(result, found.registers ? registerTable(found.registers, onchannel)
        : found.offers && !found.offers.length
          ? explained('troubleshooting.md', 'warning', found.message)
          : notice('good', found.message),
      found.offers && html('div', 'toolbar', found.offers.map(({ message, values }) =>
        button(`Use: ${message}`, () => {
          onvalues(values);
          fill(result, notice('good', sentence(message)));
        }))));
    } catch (error) {
      fill(result, notice('bad', reason(error)));
    }
    result.scrollIntoView({ block: 'nearest' });
  }

  const showButtons = region(buttons, (/** @type {string[]} */ finders) => finders.map((finder) => [
    finder === 'registers' && [field('Table', which), field('From', first)],
    button(TITLES[finder] || finder, () => run(finder))]));
  return {
    element,
    /** @param {string[]} finders */
    show(finders) {
      element.hidden = finders.length === 0;
      showButtons(finders);
    },
  };
}
