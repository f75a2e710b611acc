// What the draft still lacks, and the uncertainty that it would give at a planned point.
import { reason, send } from '../lib/api.js';
import { fill, html } from '../lib/dom.js';
import { feed } from '../lib/feed.js';
import { warningTopic } from '../lib/help.js';
import { labelOf, sentence, valueOf } from '../lib/names.js';
import { amount, number, typedQuantity, uncertainty, unitFor } from '../lib/units.js';
import {
  card, empty, explained, field, helpLink, icon, meter, notice, textInput, warningNotices,
} from '../lib/widgets.js';
import { opener } from './sections.js';

const RESULTS = [['q_ex', 'W'], ['q_wf', 'W'], ['closure', '']];
const RESULTS_SHOWN = 12, SOURCES_SHOWN = 3;

/**
 * The planned point as it was typed, with the unit that stood beside each box.
 * @type {Record<string, {text: string, symbol: string}>}
 */
const planned = {};

/** @param {string} heading */
function chip(heading) {
  const [kind, name] = heading.split('.');
  const element = opener(name ? labelOf({ name }) : kind === 'pump' ? 'Pump' : 'Choose', heading);
  element.dataset.section = heading;
  element.title = `[${heading}]`;
  return element;
}

/** @param {Draft['checklist'][0]} item */
function checklistItem({ topic, done, message, sections }) {
  const tone = done ? 'good' : 'waiting';
  return html('li', tone, icon(tone), html('div', 'grow', html('strong', '', topic),
    html('span', 'spoken', done ? ' done' : ' lacking'),
    !done && [html('p', 'muted', message), html('div', 'chips', sections.map(chip))]));
}

/** @param {Draft} draft */
export function checklistCard({ checklist }) {
  const count = checklist.filter(({ done }) => done).length;
  return card('Checklist', html('span', 'muted', `${count} of ${checklist.length}`),
    html('ul', 'checklist', checklist.map(checklistItem)));
}

/**
 * Names, SI units and any titles: the simplest plant's heat rates, or else the first headlines that
 * have a budget.
 * @param {Balance} balance
 */
function resultsOf(balance) {
  const budgeted = new Map((balance.budget || []).map(({ result, unit }) => [result, unit]));
  /** @type {import('../views/trial_results.js').Headline[]} */
  const headlines = balance.headlines;
  return !headlines ? RESULTS : headlines.filter(({ name, input }) => !input && budgeted.has(name))
    .map(({ name, label = name }) => [name, budgeted.get(name) || '', label])
    .slice(0, RESULTS_SHOWN);
}

/** @param {Balance} balance @param {string[]} result as resultsOf gives it */
function expected(balance, [name, si, title]) {
  const unit = unitFor({ name, unit: si }), suffix = si && `_${si.replace('/', '_')}`;
  const sources = (balance.budget || []).filter(({ result }) => result === name);
  return html('div', 'expected', html('h3', '', title || labelOf({ name })),
    html('p', '', html('strong', 'large', amount(balance[name + suffix], unit)), ' ',
      uncertainty(balance[`${name}_u95${suffix}`], unit)),
    sources.slice(0, SOURCES_SHOWN).map(({ source, share }, place) => html('div', '',
      html('div', 'row apart label',
        html('span', '', place === 0 && 'Limited by ', labelOf({ name: source })),
        `${Math.round(100 * share)} %`), meter(`Share of ${source}`, share))));
}

/** @param {Balance} balance */
function expectation(balance) {
  const unstated = (balance.unstated || []).join(', ');
  return [html('div', 'keys', resultsOf(balance).map((result) => expected(balance, result))),
    html('p', 'label', 'The intervals hold 95 %. The bars are shares of the variance.'),
    unstated && explained(warningTopic('uncertainty_incomplete'), 'warning',
      sentence(`for want of an accuracy, this leaves out ${unstated}`)),
    warningNotices(balance.warnings.filter(({ code }) => !/imbalance|uncertainty/.test(code)))];
}

/** @param {Draft} draft */
export function previewCard(draft) {
  const result = html('div', { class: 'stack', 'aria-live': 'polite' });
  const inputs = draft.point.map((quantity) => {
    const { name, main } = quantity, unit = unitFor(quantity), { symbol } = unit;
    const now = feed.status && valueOf(feed.status, name);
    const kept = planned[name] && planned[name].symbol === symbol && planned[name].text;
    const box = textInput({ name: `planned_${name}`, inputmode: 'decimal',
      value: kept || (now == null ? '' : number(now, unit)),
      oninput: () => (planned[name] = { text: box.value, symbol }) });
    return { name, main, box, symbol };
  });
  /** @param {boolean} wanted */
  const boxes = (wanted) => html('div', 'point', inputs.filter(({ main }) => main === wanted)
    .map(({ name, box, symbol }) => field(labelOf({ name }), box, symbol)));

  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    const point = Object.fromEntries(inputs.filter(({ box }) => box.value.trim())
      .map(({ name, box, symbol }) => [name, typedQuantity(box.value, symbol)]));
    try {
      fill(result, expectation(await send('POST', 'rig/preview', { text: draft.text, point })));
    } catch (error) {
      fill(result, notice('bad', reason(error)));
    }
  }

  return card('Uncertainty to expect', helpLink('uncertainty.md'), inputs.length === 0
    ? empty('This needs the exhaust’s and the working fluid’s temperatures as channels.')
    : html('form', { class: 'stack', onsubmit, oninput: () => fill(result) },
      html('p', 'muted', 'Type the point that you plan to run, to see which sensor will limit it.'),
      boxes(true), inputs.some(({ main }) => !main) &&
        html('details', '', html('summary', '', 'Other inputs'), boxes(false)),
      html('div', '', html('button', { type: 'submit', class: 'primary' }, 'Estimate')), result));
}
