// All trials: a table to sort and filter, and plots that compare them.
import { xyPlot } from '../charts/plot.js';
import { openDialog } from '../lib/actions.js';
import { get } from '../lib/api.js';
import { fill, html, setAttributes, setText } from '../lib/dom.js';
import { labelOf } from '../lib/names.js';
import { loader } from '../lib/parts.js';
import { remember } from '../lib/place.js';
import { dateAndTime, stopwatch } from '../lib/time.js';
import {
  downloadButton, exclusionBadge, factorTexts, resultOf, stateBadge, trialsVersion,
} from '../lib/trials.js';
import { number, uncertainty, unitFor } from '../lib/units.js';
import { badge, button, card, empty, icon, textInput, warningNotices } from '../lib/widgets.js';
import { resultsAmong } from './trial_results.js';

const MAX_ROWS = 500, FIRST_ROWS = 30;

/** @typedef {import('./trial_results.js').Pairing} Pairing */

/**
 * @typedef {object} Column
 * @property {string} key
 * @property {string} title
 * @property {string} [symbol] makes it a column of numbers
 * @property {(trial: Trial) => Maybe<string | number>} rank
 * @property {(trial: Trial) => Child} cell
 */

/** @param {import('./trial_results.js').Shown} quantity @returns {Column} */
function resultColumn(quantity) {
  const unit = unitFor(quantity), { title, plain } = quantity;
  return {
    key: quantity.name, title, symbol: unit.symbol,
    rank: ({ summary }) => resultOf(summary, quantity).value,
    cell({ summary }) {
      const { value, u95 } = resultOf(summary, quantity);
      return [number(value, unit), !plain && value != null &&
        html('span', 'spread', ' ', uncertainty(u95, { ...unit, symbol: '' }))];
    },
  };
}

/** @param {Trial} trial */
function flags(trial) {
  const warnings = trial.summary ? trial.summary.warnings : [];
  return html('span', 'row tight', exclusionBadge(trial),
    trial.state !== 'done' && stateBadge(trial),
    trial.simulated && badge('simulated', 'Simulated', 'simulator.md'),
    warnings.length > 0 && html('button', { type: 'button', class: 'badge warning',
      onclick: () => openDialog(trial.name, html('div', 'stack', warningNotices(warnings))),
      title: warnings.map(({ message }) => message).join('\n'),
      'aria-label': `Warnings: ${warnings.length}` }, icon('warning'), `${warnings.length}`));
}

/** @param {Column[]} results @returns {Column[]} */
function makeColumns(results) {
  return [
    { key: 'id', title: '#', rank: ({ id }) => id, cell: ({ id }) => `${id}` },
    { key: 'name', title: 'Name', rank: ({ name }) => name,
      cell: ({ id, name, tags, factors }) => [
        html('a', { href: `#/trials/${id}` }, name),
        [...factorTexts({ factors }), ...tags || []].map((tag) => [' ', badge('plain', tag)])] },
    { key: 'start', title: 'Started', rank: ({ start }) => start,
      cell: ({ start }) => dateAndTime(start).slice(0, 16) },
    { key: 'duration', title: 'Length', symbol: '', rank: (trial) => trial.duration_s,
      cell: (trial) => stopwatch(trial.duration_s) },
    ...results,
    { key: 'state', title: 'Flags', rank: ({ state }) => state, cell: flags },
  ];
}

/**
 * Unknowns go last either way.
 * @param {Trial[]} trials @param {Column} column @param {number} sign
 */
function sorted(trials, { rank }, sign) {
  return [...trials].sort((one, other) => {
    const [a, b] = [rank(one), rank(other)];
    if (a == null || b == null) return Number(a == null) - Number(b == null);
    return sign * (typeof a === 'string' ? a.localeCompare(`${b}`, 'en', { numeric: true })
      : a - Number(b));
  });
}

/** @param {Trial} trial @param {string} filter */
function matches(trial, filter) {
  const { id, name, operator, tags, state, start, simulated, factors, excluded } = trial;
  const text = [`#${id}`, name, operator, tags, state, dateAndTime(start),
    factorTexts({ factors }), simulated ? 'simulated' : '', excluded ? 'excluded' : '']
    .join(' ').toLowerCase();
  return filter.toLowerCase().split(' ').every((word) => text.includes(word));
}

/** @param {Trial[]} trials @param {Pairing} pairing @returns {Plot} */
function comparison(trials, { across, up, noLoss }) {
  const mixed = trials.some(({ simulated }) => !simulated);
  const series = [false, true].map((simulated) => ({
    label: simulated ? 'Simulated trials' : 'Trials',
    colour: simulated && mixed ? 'model' : 'water',
    scatter: true,
    points: trials.filter((trial) => trial.simulated === simulated).map(({ id, name, summary }) => {
      const x = resultOf(summary, across), y = resultOf(summary, up);
      return { x: x.value, y: y.value, xError: x.u95, yError: y.u95, title: name,
        link: `#/trials/${id}` };
    }),
  })).filter(({ points }) => points.length > 0);
  const equality = { label: 'No loss', colour: 'loss', dashed: true, thin: true, guide: true,
    points: [0, 2 * Math.max(1, ...trials.map((each) => resultOf(each.summary, across).value || 0))]
      .map((heat) => ({ x: heat, y: heat })) };
  return {
    x: { label: labelOf(across), unit: unitFor(across) },
    y: { label: labelOf(up), unit: unitFor(up) },
    series: noLoss ? [...series, equality] : series,
  };
}

/** The plots follow the plants that the trials are of. */
function plotCards() {
  const element = html('div', 'columns');
  /** @type {{pairing: Pairing, plot: ReturnType<typeof xyPlot>}[]} */
  let drawn = [];
  return {
    element,
    /** @param {Pairing[]} pairings */
    layOut(pairings) {
      if (JSON.stringify(pairings) === JSON.stringify(drawn.map(({ pairing }) => pairing))) return;
      drawn = pairings.map((pairing) => ({ pairing, plot: xyPlot(300) }));
      fill(element, drawn.map(({ pairing, plot }) => card(pairing.title, null, plot.element)));
    },
    /** @param {Trial[]} trials */
    show: (trials) => drawn.forEach(({ pairing, plot }) => plot.show(comparison(trials, pairing))),
  };
}

/**
 * Its buttons are kept while the columns stay the same, and so keep the focus.
 * @param {(key: string) => void} sortBy
 */
function headingRow(sortBy) {
  const element = html('tr');
  let keys = '';
  return {
    element,
    /** @param {Column[]} columns @param {Column} by @param {boolean} falling */
    show(columns, by, falling) {
      const before = keys;
      keys = columns.map(({ key }) => key).join();
      if (keys !== before) {
        fill(element, html('td'), columns.map(({ key, title, symbol }) =>
          html('th', { scope: 'col', class: symbol === undefined ? key : `${key} number` },
            button([title, symbol && html('span', 'unit', ` ${symbol}`)], () => sortBy(key)))));
      }
      element.querySelectorAll('th').forEach((heading, i) => setAttributes(heading,
        { 'aria-sort': columns[i] === by && (falling ? 'descending' : 'ascending') }));
    },
  };
}

/** @type {View} */
export function trialsView(rig, { query }) {
  let order = query.get('sort') || '-id';
  /** @type {Trial[]} */
  let trials = [];
  let partial = false; // only the newest have come
  /** @type {Set<number>} */
  const ticked = new Set();
  const filter = textInput({ type: 'search', name: 'filter', value: query.get('filter'),
    'aria-label': 'Filter', placeholder: 'Filter by name, factor, tag, operator or date',
    oninput: () => {
      remember({ filter: filter.value });
      showRows();
    } });
  const count = html('span', 'muted grow'), rows = html('tbody'), nothing = empty();
  const plots = plotCards(), head = headingRow((key) => {
    order = order === key ? `-${key}` : key;
    remember({ sort: order });
    showRows();
  });
  const listed = () => trials.filter((trial) => matches(trial, filter.value));
  const chosen = () => listed().filter(({ id, excluded }) =>
    ticked.size ? ticked.has(id) : !excluded);
  /** As the API takes them. Left whole, it names the excluded ones that it leaves out. */
  const choice = () => ticked.size === 0 && listed().length === trials.length ? 'all'
    : chosen().map(({ id }) => id).join();
  const conclude = button('Compare and plot', () => {
    location.hash = `#/trials/campaign${choice() === 'all' ? '' : `?trials=${choice()}`}`;
  }, 'primary');
  const download = downloadButton(() => ({
    what: `${chosen().length} trial${chosen().length === 1 ? '' : 's'}`,
    query: { trials: choice() },
  }));

  function showChosen() {
    const some = chosen();
    const out = ticked.size ? 0 : listed().length - some.length;
    setText(count, partial ? 'Loading the rest…'
      : `${some.length} of ${trials.length} ${ticked.size ? 'ticked' : 'shown'}${
        out ? `, and ${out} excluded` : ''}`);
    conclude.disabled = download.disabled = partial || some.length === 0;
    plots.show(some);
  }

  function showRows() {
    const columns = makeColumns(resultsAmong(trials).columns.map(resultColumn));
    const by = columns.find(({ key }) => key === order.replace('-', '')) || columns[0];
    const list = sorted(listed(), by, order.startsWith('-') ? -1 : 1);
    head.show(columns, by, order.startsWith('-'));
    fill(rows, list.slice(0, MAX_ROWS).map((trial) => html('tr', '',
      html('td', '', html('input', { type: 'checkbox', 'aria-label': `Compare ${trial.name}`,
        checked: ticked.has(trial.id), onchange: () => {
          if (!ticked.delete(trial.id)) ticked.add(trial.id);
          showChosen();
        } })),
      columns.map(({ key, symbol, cell }) =>
        html('td', symbol === undefined ? key : `${key} number`, cell(trial))))));
    setText(nothing, trials.length === 0
      ? 'No trials yet. Start one in Live, or drag across a span in History.'
      : list.length === 0 ? 'No trial matches the filter.'
      : list.length > MAX_ROWS ? `The first ${MAX_ROWS} are listed; filter to find others.` : '');
    showChosen();
  }

  /** @param {Trial[]} list */
  function show(list, more = false) {
    partial = more;
    trials = list;
    plots.layOut(resultsAmong(list).plots);
    showRows();
  }

  // The newest rows come first, since thousands take a moment.
  const source = loader(async () => {
    if (trials.length === 0 && order === '-id' && !filter.value) {
      const newest = await get('trials', { summary: 'brief', last: FIRST_ROWS });
      if (newest.length < FIRST_ROWS) return newest;
      show(newest, true);
    }
    return get('trials', { summary: 'brief' });
  }, show);
  return {
    element: html('div', 'stack trials', html('div', 'toolbar', filter, count, conclude, download),
      source.problem,
      html('section', { class: 'card flush', 'aria-label': 'Trials' }, html('div', 'scroll',
        html('table', '', html('thead', '', head.element), rows)), nothing),
      plots.element,
      html('p', 'muted', 'Bars and ± are 95 % uncertainties. Tick trials to compare only those.')),
    update: (status) => source.keepFresh(trialsVersion(status)),
    destroy: source.stop,
  };
}
