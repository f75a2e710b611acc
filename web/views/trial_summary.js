// The cards that set out a trial's summary.
import { html } from '../lib/dom.js';
import { assumptionsOf, labelOf, sentence } from '../lib/names.js';
import { resultOf, verdictNotice } from '../lib/trials.js';
import { trialPlant, trialResults } from '../lib/plant.js';
import { amount, difference, fineAmount, number, PERCENT, unitFor } from '../lib/units.js';
import {
  card, empty, facts, meter, readout, select, table, warningNotices,
} from '../lib/widgets.js';
import { correctedClosure, headlineCard, verdictBadge, verdictOf } from '../panels/headline.js';
import { sankeyCard } from '../panels/sankey.js';

/** @type {Record<string, string>} */
const UNITS = {
  closure: '', closure_corrected: '', effectiveness: '', ua: 'W/K', lmtd: 'K', bsfc: 'kg/J',
  exergy_efficiency: '', fuel_to_work: '', fuel_to_exhaust: '', fuel_to_other: '',
  fuel_to_chemical: '', pinch: 'K',
};
const OTHER_RESULTS = ['effectiveness', 'ua', 'lmtd', 'pinch', 'q_loss', 'q_reconciled', 'q_steam',
  'exergy_recovered', 'exergy_destroyed', 'exergy_efficiency', 'engine_power', 'q_fuel', 'bsfc',
  'fuel_to_work', 'fuel_to_exhaust', 'fuel_to_chemical', 'fuel_to_other'];

/**
 * Results are in watts unless listed.
 * @param {string} name
 */
const quantityOf = (name) => ({ name, unit: name in UNITS ? UNITS[name] : 'W' });

/** @param {Balance} summary @param {string} name */
function figure(summary, name) {
  const { element, show } = readout(quantityOf(name), { withUncertainty: true });
  show(resultOf(summary, quantityOf(name)));
  return element;
}

/** @param {Balance} summary */
export function headlines(summary) {
  const corrected = resultOf(summary, quantityOf('closure_corrected'));
  /** @param {string} name */
  function predicted(name) {
    const model = summary.channels && summary.channels[name];
    return model && `Model predicted ${amount(model.mean, unitFor(quantityOf(name)))}`;
  }
  return html('div', 'headlines',
    headlineCard('q_ex', figure(summary, 'q_ex'), null, predicted('q_ex_model')),
    headlineCard('q_wf', figure(summary, 'q_wf'), null, predicted('q_model')),
    headlineCard('closure', figure(summary, 'closure'), verdictBadge(verdictOf(summary)),
      correctedClosure(corrected.value, corrected.u95)));
}

/** @param {Balance} summary */
export function diagnosisCard({ verdict, closes, causes = [], warnings }) {
  return card('Diagnosis', null, html('div', 'stack',
    verdictNotice({ verdict, closes }),
    causes.length > 0 && [html('h3', '', 'What could explain the rest'),
      html('ul', '', causes.map(({ message }) => html('li', '', sentence(message))))],
    warningNotices(warnings.filter(({ code }) => code !== 'imbalance' || !verdict))));
}

/** @param {Balance} summary */
export function heatCard(summary) {
  const { element, show } = sankeyCard(trialPlant(summary, []));
  show(trialResults(summary), summary);
  return element;
}

/** @param {Balance} summary */
export function budgetCard({ budget = [], unstated = [] }) {
  const results = [...new Set(budget.map(({ result }) => result))];
  const list = html('div');
  /** @param {string} chosen */
  const show = (chosen) => list.replaceChildren(table(['Source', '#95 % uncertainty', '#Share',
    '~'],
  budget.filter(({ result }) => result === chosen).map(({ source, u95, unit, share }) => [
    source, `± ${fineAmount(u95, difference(unitFor({ name: chosen, unit })))}`,
    amount(share, PERCENT), meter(`Share of ${source}`, share)])));
  const first = ['closure', 'plant_efficiency'].find((name) => results.includes(name)) ||
    results[0];
  if (first) show(first);
  const chooser = first && select(results.map((name) => [name, labelOf({ name })]),
    { 'aria-label': 'Result', onchange: ({ target }) => show(target.value) }, first);
  return card('Uncertainty budget', chooser, html('div', 'stack',
    first ? list : empty('No input has a stated uncertainty.'), unstated.length > 0 &&
      html('p', 'muted', `No uncertainty is stated for ${unstated.join(', ')}.`)));
}

/** @param {Balance} summary */
export function resultsCard(summary) {
  return card('Results', null, facts(OTHER_RESULTS
    .filter((name, i) => i < 3 || resultOf(summary, quantityOf(name)).value !== null)
    .map((name) => [labelOf({ name }), figure(summary, name)])),
  html('p', 'muted', assumptionsOf(summary)));
}

/** @param {Signal[]} signals @param {Record<string, Statistics>} channels */
export function channelsCard(signals, channels) {
  return card('Channels', null, html('div', { class: 'long', tabindex: 0 }, table(
    ['Channel', '~Name', 'Unit', '#Mean', '#Std. dev.', '~#Minimum', '~#Maximum', '~#Count'],
    signals.map((signal) => {
      const { mean, std, min, max, count } = channels[signal.name];
      const unit = unitFor(signal);
      const finer = { ...unit, decimals: unit.decimals === undefined ? undefined
        : unit.decimals + 1 };
      return [labelOf(signal), html('code', '', signal.name), unit.symbol, number(mean, finer),
        number(std, difference(finer)), number(min, unit), number(max, unit), `${count}`];
    }))));
}
