// How each uploaded file was read, and the names that the user gives its columns.
import { html } from '../lib/dom.js';
import { warningTopic } from '../lib/help.js';
import { sentence } from '../lib/names.js';
import { dateAndTime, stopwatch } from '../lib/time.js';
import { badge, explained, facts, table, textInput } from '../lib/widgets.js';

/**
 * @typedef {object} Column
 * @property {string} name
 * @property {Maybe<string>} unit
 * @property {string} [group]
 * @property {number} [column]
 * @property {number} count
 * @property {number} faults
 * @property {Maybe<number>} mean
 * @property {Maybe<number>} min
 * @property {Maybe<number>} max
 * @property {Maybe<string>} role
 * @property {Maybe<string>} [likely_role]
 * @property {string} clock
 * @property {Maybe<number>} start
 * @property {Maybe<number>} end
 */
/**
 * @typedef {object} ReadFile
 * @property {string} file
 * @property {string} [format]
 * @property {Record<string, unknown>} [reading]
 * @property {Column[]} [channels]
 * @property {Warning[]} [warnings]
 * @property {Warning} [error]
 */
/** @typedef {Map<string, {name: string, unit: string}>} Choices by FILE:COLUMN */

/** @param {Maybe<number>} value */
const figure = (value) => value == null ? '—' : String(Number(value.toPrecision(5)));

/** @param {ReadFile} file @param {Column} column */
const placeOf = ({ file }, { name, group, column }) =>
  `${file}:${group ? `${group}/${name}` : column ? `column ${column}` : name}`;

/** @param {ReadFile} file @param {Column} column @param {Choices} choices @returns {Child[]} */
function columnRow(file, column, choices) {
  const place = placeOf(file, column);
  // By its heading too, so that a choice does not pass to another column after a new reading.
  const key = `${place}\n${column.name}`;
  const chosen = choices.get(key) || { name: '', unit: '' };
  const name = textInput({ name: `role of ${column.name}`, list: 'roles', value: chosen.name,
    'aria-label': `Role of ${column.name}`, placeholder: column.role || 'only logged' });
  const unit = textInput({ name: `unit of ${column.name}`, class: 'short', value: chosen.unit,
    'aria-label': `Unit of ${column.name}`, placeholder: column.unit });
  const keep = () => choices.set(key, { unit: unit.value.trim(),
    name: name.value.trim() || (unit.value.trim() && column.role) || '' });
  [name, unit].forEach((input) => input.addEventListener('input', keep));
  const likely = column.likely_role;
  const offer = likely && !chosen.name && html('button', { type: 'button', onclick: (event) => {
    event.currentTarget.remove();
    name.value = likely;
    keep();
  } }, `Use ${likely}`);
  return [column.name, figure(column.min), figure(column.mean), figure(column.max),
    column.faults > 0 && badge('warning', `${column.faults} faulty`, warningTopic('fault')), unit,
    html('span', 'row', name, offer)];
}

/** @param {Column} column */
function spanOf({ clock, start, end }) {
  if (start == null || end == null) return 'no times';
  // Times with no zone are shown as the file writes them.
  const from = clock === 'utc' ? ` from ${dateAndTime(start)}` : clock === 'no_zone'
    ? ` from ${new Date(start * 1000).toISOString().slice(0, 19).replace('T', ' ')}, no zone`
    : ', no date';
  return `lasting ${stopwatch(end - start)}${from}`;
}

/** @param {ReadFile} file @param {Choices} choices @param {(text: string) => string} reword */
export function fileSection(file, choices, reword) {
  const columns = (file.channels || []).filter(({ role, mean }) => role !== 'time' && mean != null);
  const reading = Object.entries(file.reading || {})
    .filter(([, value]) => value != null && `${value}` !== '')
    .map(([key, value]) => [sentence(key.replace(/_/g, ' ')),
      Array.isArray(value) ? value.join(', ') : String(value)]);
  return html('div', 'stack', html('h3', '', file.file),
    file.error ? explained('log-layouts.md', 'bad', reword(file.error.message)) : [
      html('details', '', html('summary', '',
        `Read as ${file.format}: ${columns.length} columns of numbers`,
        columns.length > 0 && `, ${spanOf(columns[0])}`), facts(reading)),
      (file.warnings || []).map(({ code, message }) =>
        explained(warningTopic(code), 'warning', reword(message))),
      table(['Column', '~#Least', '#Mean', '~#Most', '~Faults', 'Unit', 'Role or name'],
        columns.map((column) => columnRow(file, column, choices)))]);
}

/**
 * The choices that still have a column, as whr import's --map takes them.
 * @param {ReadFile[]} files @param {Choices} choices
 */
export function mappings(files, choices) {
  return files.flatMap((file) => (file.channels || []).flatMap((column) => {
    const place = placeOf(file, column);
    const { name = '', unit = '' } = choices.get(`${place}\n${column.name}`) || {};
    const source = files.length > 1 ? place : place.slice(file.file.length + 1);
    return name ? `${name}${unit ? ` [${unit}]` : ''}=${source}` : [];
  }));
}
