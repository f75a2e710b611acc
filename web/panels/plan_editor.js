// A plan's points as a table to edit, and its options. The draft is kept in this browser.
import { ask, signedIn } from '../lib/actions.js';
import { reason, Refusal, send } from '../lib/api.js';
import { fill, html } from '../lib/dom.js';
import { feed } from '../lib/feed.js';
import { keep, kept } from '../lib/preferences.js';
import { convert, typedQuantity, unitFor } from '../lib/units.js';
import { button, field, iconButton, notice, select, table, textInput } from '../lib/widgets.js';

/**
 * @typedef {Record<string, any>} Entry a point or the options, as the API takes them
 * @typedef {{key: string, title: string, si?: string, hint?: string}} Column
 */

/** @type {Column[]} */
const COLUMNS = [
  { key: 'name', title: 'Name' }, { key: 'speed', title: 'Speed', si: 'rad/s' },
  { key: 'torque', title: 'Torque', si: 'N m' }, { key: 'pump', title: 'Flow', si: 'm3/s' },
  { key: 'm_wf', title: 'or hold', si: 'kg/s' }, { key: 't_wf_out', title: 'or outlet', si: 'K' },
  { key: 'duration', title: 'Length', si: 's' }, { key: 'settle', title: 'Settle', si: 's' },
  { key: 'timeout', title: 'Wait', si: 's' }, { key: 'factors', title: 'Factors' },
  { key: 'note', title: 'Note' },
];
/** @type {Column[]} */
const OPTIONS = [
  { key: 'name', title: 'Name of the plan', hint: 'Plan' }, { key: 'operator', title: 'Operator' },
  { key: 'factors', title: 'Factors of every point', hint: 'core=SiC, lagging=on' },
  { key: 'from', title: 'Begin at point', hint: '1' },
  { key: 'duration', title: 'Length of each trial', si: 's', hint: '10' },
  { key: 'settle', title: 'Settle for at least', si: 's', hint: '2' },
  { key: 'timeout', title: 'Then wait for at most', si: 's', hint: '30' },
  { key: 'prompt_timeout', title: 'Wait for the operator', si: 's', hint: '60' },
];
const ON_TIMEOUT = [['skip', 'Skip the point'], ['record', 'Record anyway'], ['stop', 'Stop']];

/** @param {Column} column @returns {Unit} */
function unitOf({ key, si }) {
  return si === 's' ? { symbol: 'min', scale: 1 / 60, offset: 0 }
    : unitFor({ name: key, unit: si || '' });
}

/** @param {Column} column @param {any} value */
function textOf(column, value) {
  if (value == null) return '';
  if (typeof value === 'object')
    return Object.entries(value).map((pair) => pair.join('=')).join(', ');
  const [, figure, symbol] = (column.si && /^(\S+) (.*)$/.exec(value)) || [];
  const unit = unitOf(column);
  if (!figure) return `${value}`;
  return symbol === unit.symbol ? figure : symbol !== column.si ? `${value}`
    : `${Number(convert(Number(figure), unit).toPrecision(6))}`;
}

/** @param {Column} column @param {string} text not empty */
function valueOf(column, text) {
  if (column.key === 'from') return /^\d+$/.test(text) ? Number(text) : text;
  if (column.key !== 'factors')
    return column.si ? typedQuantity(text, unitOf(column).symbol) : text;
  const pairs = text.split(/,(?=[^,]*=)/).map((pair) => /^\s*([^=]*?)\s*=\s*(.*?)\s*$/.exec(pair));
  // Text that is no list of NAME=VALUE goes as it is, for the daemon to refuse.
  return pairs.includes(null) ? text
    : Object.fromEntries(pairs.map((pair) => (pair || []).slice(1)));
}

/**
 * Only what is typed over changes, so that the rest keeps all its digits.
 * @param {Entry} entry @param {Column} column @param {Attributes} attributes
 */
function box(entry, column, attributes) {
  const input = textInput({ ...attributes, value: textOf(column, entry[column.key]),
    placeholder: column.hint, inputmode: column.si && 'decimal', oninput() {
      if (input.value.trim()) entry[column.key] = valueOf(column, input.value.trim());
      else delete entry[column.key];
    } });
  return input;
}

/**
 * As spreadsheets save text.
 * @param {File} file
 */
async function readText(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  if (bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3)
    throw new Refusal('This is a workbook. Copy its cells and paste them here, or save it as CSV.');
  const marked = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  const text = new TextDecoder(marked).decode(bytes);
  return text.includes('\ufffd') ? new TextDecoder('windows-1252').decode(bytes) : text;
}

/** @param {Entry[]} points which it edits in place */
function pointTable(points) {
  const element = html('div', 'plan-table long');
  /** @param {number} at @param {number} removed @param {Entry[]} added */
  function change(at, removed, ...added) {
    points.splice(at, removed, ...added);
    if (points.length === 0) points.push({});
    const top = element.scrollTop;
    draw();
    element.scrollTop = top;
    const row = Math.min(at, points.length - 1) + 1;
    const first = element.querySelector(`tbody tr:nth-child(${row}) input`);
    if (first instanceof HTMLElement) first.focus();
  }
  function draw() {
    fill(element, table(['#', ...COLUMNS.map((column) =>
      column.si ? `${column.title}, ${unitOf(column).symbol}` : column.title), ''],
    points.map((point, i) => [`${i + 1}`,
      ...COLUMNS.map((column) => box(point, column, { name: `${column.key}_${i + 1}`,
        class: column.si ? 'figures-only' : 'text',
        'aria-label': `${column.title}, point ${i + 1}` })),
      html('div', 'row',
        iconButton('up', `Move point ${i + 1} up`,
          () => i > 0 && change(i - 1, 2, point, points[i - 1])),
        iconButton('copy', `Copy point ${i + 1}`, () => change(i + 1, 0, { ...point })),
        iconButton('close', `Remove point ${i + 1}`, () => change(i, 1)))])));
  }
  draw();
  return { element, change };
}

export function editPlan() {
  /** @type {Entry[]} */
  const points = kept('plan.points', [{}]);
  /** @type {Entry} */
  const options = kept('plan.options', {});
  const grid = pointTable(points), problem = html('div', { role: 'alert' });
  const filled = () => points.filter((point) => Object.keys(point).length > 0);
  const boxes = OPTIONS.map((column) => box(options, column, { name: column.key }));
  const pasted = html('textarea', { name: 'table', rows: 1, spellcheck: 'false',
    'aria-label': 'A table as text', placeholder: 'Or paste cells and headings',
    onpaste: () => setTimeout(() => take(async () => pasted.value)) });
  const file = html('input', { type: 'file', accept: '.csv,.txt,.tsv', 'aria-label': 'From a file',
    onchange() {
      const chosen = file.files && file.files[0];
      if (!chosen) return;
      options.name = boxes[0].value = chosen.name.replace(/\.[^.]*$/, '');
      take(() => readText(chosen));
    } });
  /** @param {() => Promise<string>} read */
  async function take(read) {
    try {
      const text = await read();
      const reply = await signedIn(() => send('POST', 'plan/table', { table: text }));
      grid.change(0, points.length, ...reply.points || []);
      pasted.value = '';
      fill(problem);
    } catch (error) {
      fill(problem, notice('bad', reason(error)));
    }
  }
  const onTimeout = select(ON_TIMEOUT, { name: 'on_timeout' }, options.on_timeout);
  const prompts = html('input', { type: 'checkbox', name: 'ask', checked: options.ask });
  const form = html('div', 'stack plan-editor',
    html('div', 'toolbar', file, html('span', 'grow', pasted)), problem, grid.element,
    html('div', 'row', button('Add a point', () => grid.change(points.length, 0, {})),
      button('Clear', () => grid.change(0, points.length)),
      html('span', 'muted grow spare', 'An empty time takes the plan’s, below.')),
    html('div', 'parameters', OPTIONS.map((column, i) =>
      field(column.title, boxes[i], column.si && unitOf(column).symbol)),
    field('If it is not steady by then', onTimeout),
    feed.rig && feed.rig.demo && html('label', 'row', prompts, 'Prompt me, as a real rig would')));

  const chosenOptions = () => ({ ...options, on_timeout: onTimeout.value, ask: prompts.checked });
  ask('Run a test plan', 'Start plan', [form], async () => {
    const text = pasted.value.trim();
    if (text && filled().length > 0)
      throw new Refusal('There are points in the table and text above it. Clear one of them.');
    await send('POST', 'plan',
      { ...chosenOptions(), ...text ? { table: text } : { points: filled() } });
  }).then(() => {
    keep('plan.points', points);
    // A later run must not begin part-way by oversight.
    keep('plan.options', { ...chosenOptions(), from: undefined });
  });
}
