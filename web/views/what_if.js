// A form for any calculator, built from its table of parameters.
import { heatMap } from '../charts/heat_map.js';
import { xyPlot } from '../charts/plot.js';
import { profilePlots } from '../charts/profiles.js';
import { signedIn } from '../lib/actions.js';
import { get, reason, send } from '../lib/api.js';
import { fill, html, setText } from '../lib/dom.js';
import { feed } from '../lib/feed.js';
import { sentence, valueOf } from '../lib/names.js';
import { loader } from '../lib/parts.js';
import { remember } from '../lib/place.js';
import { amount, convert, digits, typedQuantity, uncertainty, unitFor } from '../lib/units.js';
import {
  button, card, empty, field, helpLink, notice, select, table, textInput, warningNotices,
} from '../lib/widgets.js';
import { capital, wordsFor } from '../lib/words.js';

const FIELDS_SHOWN = 4;
/** What a parameter's name has before it in the address. */
const PREFIX = 'set.';

/**
 * A calculator that is not listed goes by its summary.
 * @type {Record<string, string>}
 */
const TITLES = {
  'balance': 'Heat balance', 'props': 'Fluid properties', 'thermocouple': 'Thermocouple voltage',
  'dpfhx': 'Filter exchanger, steady', 'slice': 'Filter exchanger, cross-section',
  'dpfhx-transient': 'Filter exchanger, over time', 'dpfhx-regen': 'Filter exchanger, regenerating',
  'dpfhx-orc': 'Rankine cycle on the filter exchanger', 'cycle': 'Rankine cycle, fixed states',
  'orc': 'Rankine cycle, sized exchangers', 'screen': 'Working fluids, ranked',
  'filter-flow': 'Filter pressure drop', 'filter-loading': 'Filter loading',
  'filter-regen': 'Filter regeneration', 'filter-thermal': 'Filter temperatures',
  'filter-gauge': 'Soot from pressure drop', 'catalyst': 'Catalyst conversion',
  'handbook': 'Filter cell geometry', 'shock': 'Thermal shock', 'foam': 'Foam filter',
};

/**
 * The default as a number in the box's own unit; '' if it cannot be put so.
 * @param {Parameter} parameter
 */
function defaultInBox(parameter) {
  if (!parameter.unit) return parameter.default || '';
  const [, figure, symbol] = /^([-+\d.e]+) *(.*)$/.exec(parameter.default || '') || [];
  const unit = unitFor(parameter);
  if (symbol === unit.symbol) return figure;
  return symbol === parameter.unit ? `${Number(convert(Number(figure), unit).toPrecision(6))}` : '';
}

/** @param {Parameter} parameter @param {string} value */
function control(parameter, value) {
  const { name, choices, default: fallback, required } = parameter;
  if (!choices) {
    return textInput({ name, value,
      placeholder: defaultInBox(parameter) || (required && !fallback && 'Required') });
  }
  return select([['', fallback ? `${fallback} (default)` : ''],
    ...choices.map((choice) => [choice, choice])], { name }, value);
}

/**
 * Text for a number of no fixed size.
 * @param {unknown} value @param {Quantity} quantity
 */
function resultText(value, quantity, integer = false) {
  return typeof value !== 'number' ? `${value == null ? '—' : value}`
    : amount(value, { ...unitFor(quantity),
      decimals: integer ? 0 : quantity.unit === 'K' ? 2 : undefined });
}

/** @param {string} title @param {Record<string, unknown>[]} rows */
function attachment(title, rows) {
  const keys = Object.keys(rows[0]);
  return [html('h3', '', sentence(title)), table(
    keys.map((key) => `${typeof rows[0][key] === 'number' ? '#' : ''}${key}`),
    rows.map((row) => keys.map((key) => {
      const value = row[key];
      return typeof value === 'number' ? digits(value, Number.isInteger(value) ? 0 : undefined)
        : `${value == null ? '—' : value}`;
    })))];
}

/** @param {Series} series */
function picture(series) {
  if (series.view === 'lines') return profilePlots(series).map((plot) => xyPlot(260, plot).element);
  const map = heatMap();
  map.show(series);
  return map.element;
}

/** @param {Calculator} calculator @param {Calculation} reply */
function results({ outputs }, { result, details }) {
  const given = outputs.filter(({ name, key, text }) =>
    (text ? name : key) in result && !name.endsWith('_u95'));
  return [
    warningNotices(result.warnings || []),
    table(['Result', '#Value', '~Meaning'], given.map((output) => {
      const spread = outputs.find(({ name }) => name === `${output.name}_u95`);
      return [html('span', { class: 'wrap', title: output.name }, capital(wordsFor(output.name))),
        [html('strong', output.text ? 'wrap' : '',
          resultText(result[output.key], output, output.integer)),
        spread && html('span', 'spread', ' ', uncertainty(result[spread.key], unitFor(output)))],
        html('span', 'wrap muted', output.help)];
    })),
    Object.entries(result).map(([key, rows]) =>
      key !== 'warnings' && Array.isArray(rows) && typeof rows[0] === 'object' &&
        attachment(key, rows)),
    Object.values(details).map((series, i, all) =>
      html('details', { open: i === 0 || all.length <= 2 },
        html('summary', '',
          series.name === 'ts' ? 'T-s diagram' : sentence(series.name.replace(/_/g, ' '))),
        picture(series))),
  ];
}

/** @param {Calculator} calculator @param {URLSearchParams} query @param {HTMLElement} output */
function form(calculator, query, output) {
  const boxes = calculator.parameters.map((parameter, i) => {
    const input = control(parameter, query.get(PREFIX + parameter.name) || '');
    const { symbol } = parameter.unit ? unitFor(parameter) : { symbol: '' };
    const title = html('span', { title: parameter.name }, capital(wordsFor(parameter.name)));
    const element = field(title, input, symbol);
    const apart = parameter.default && !parameter.choices && !defaultInBox(parameter);
    element.append(html('span', 'help', sentence(parameter.help || ''),
      apart && ` (default ${parameter.default})`));
    const live = Boolean(feed.status && parameter.name in feed.status.values);
    return { parameter, input, symbol, element, live,
      first: parameter.required || live || input.value !== '' || i < FIELDS_SHOWN };
  });
  const more = boxes.filter(({ first }) => !first);
  const run = html('button', { type: 'submit', class: 'primary' }, 'Calculate');

  const moreTitle = html('summary');
  function countMore() {
    const set = more.filter(({ input }) => input.value).length;
    setText(moreTitle, `${more.length} more parameters${set ? `, ${set} of them set` : ''}`);
  }
  countMore();

  /** The present readings, and for the rest what the rig file says. */
  function useRig() {
    const { status } = feed;
    // Any two of these fix the rest, and more would conflict.
    const spare = status && valueOf(status, 'm_ex') !== null ? ['m_air', 'm_fuel'] : [];
    for (const { parameter, input, live, symbol } of boxes) {
      if (spare.includes(parameter.name)) continue;
      const value = status && live ? valueOf(status, parameter.name)
        : calculator.rig[parameter.name];
      if (typeof value === 'number') {
        const shown = symbol ? convert(value, unitFor(parameter)) : value;
        input.value = `${Number(shown.toPrecision(6))}`;
      } else if (value !== undefined) {
        input.value = value || '';
      }
    }
    countMore();
  }

  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    const typed = boxes.map(({ parameter, input, symbol }) =>
      [parameter.name, typedQuantity(input.value, symbol)]);
    remember(Object.fromEntries(typed.map(([name, text]) => [PREFIX + name, text])));
    const body = { inputs: Object.fromEntries(typed.filter(([, text]) => text)),
      details: calculator.details };
    run.disabled = true;
    try {
      fill(output, results(calculator,
        await signedIn(() => send('POST', `calculators/${calculator.name}`, body))));
    } catch (error) {
      fill(output, notice('bad', reason(error)));
    }
    run.disabled = false;
    if (output.getBoundingClientRect().top > innerHeight / 2) output.scrollIntoView();
  }

  return html('form', { class: 'stack', onsubmit },
    html('div', 'form-about', html('p', 'muted', sentence(calculator.summary)),
      helpLink(`parameters.md#${calculator.name}`, 'Its parameters in the manual')),
    html('div', 'parameters', boxes.filter(({ first }) => first).map(({ element }) => element)),
    more.length > 0 && html('details', { onchange: countMore }, moreTitle,
      html('div', 'parameters', more.map(({ element }) => element))),
    html('div', 'row', run,
      boxes.some(({ live, parameter }) => live || parameter.name in calculator.rig) &&
      button('Use this rig', useRig)));
}

/** @param {URLSearchParams} query @returns {Part} */
export function whatIf(query) {
  const chooser = html('span'), body = html('div');
  const output = html('div', { class: 'stack', 'aria-live': 'polite' });
  /** @param {Calculator} calculator @param {URLSearchParams} values */
  function open(calculator, values) {
    fill(body, form(calculator, values, output));
    fill(output, empty('Results appear here. The rig is not affected.'));
  }
  const source = loader(() => get('calculators'),
    (/** @type {{calculators: Calculator[]}} */ reply) => {
      const { calculators } = reply;
      /** @param {Maybe<string>} wanted */
      const find = (wanted) => calculators.find(({ name }) => name === wanted);
      let current = find(query.get('calculator')) || find('dpfhx') || calculators[0];
      const list = select(calculators.map(({ name, summary }) =>
        [name, TITLES[name] || sentence(summary)]).sort((a, b) => a[1].localeCompare(b[1])), {
        'name': 'calculator',
        'aria-label': 'Calculator',
        onchange() {
          remember({ calculator: list.value,
            ...Object.fromEntries(current.parameters.map(({ name }) => [PREFIX + name, ''])) });
          open(current = find(list.value) || current, new URLSearchParams());
        },
      }, current.name);
      fill(chooser, list);
      open(current, query);
    });
  return {
    element: html('div', 'columns what-if', card('What if', chooser, source.problem, body),
      card('Result', null, output)),
    update: () => body.firstChild || source.keepFresh(''),
    destroy: source.stop,
  };
}
