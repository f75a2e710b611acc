// Whether the readings meet all the balances, what could explain it if not, and the best estimates.
import { html, region } from '../lib/dom.js';
import { resultOf, verdictNotice } from '../lib/trials.js';
import { amount, signed, uncertainty, unitFor } from '../lib/units.js';
import { card, table } from '../lib/widgets.js';

/** @param {Pick<Balance, 'verdict' | 'closes' | 'causes' | 'unchecked'>} report */
function findings({ verdict, closes, causes = [], unchecked = [] }) {
  const groups = [...new Set(causes.map(({ group }) => group))]
    .map((number) => causes.filter(({ group }) => group === number));
  return [
    verdictNotice({ verdict, closes }),
    groups.length > 0 && [html('h3', '', 'Suspects, the likeliest first'),
      html('ol', 'suspects', groups.map((group) => html('li', '',
        group.length > 1 && html('p', 'muted', 'The balances cannot tell these apart:'),
        group.map(({ cause, message }) => html('p', { 'data-suspect': cause }, message)))))],
    unchecked.length > 0 && html('p', 'muted', `No balance can check ${unchecked.join(', ')}.`)];
}

/** @param {Balance} report @param {Signal[]} signals */
function reconciledRows(report, signals) {
  return signals.flatMap((signal) => {
    const raw = resultOf(report, signal), unit = unitFor(signal);
    const best = resultOf(report, { ...signal, name: `${signal.name}_reconciled` });
    return raw.value == null || best.value == null ? [] : [[signal.name,
      ...[raw, best].map(({ value, u95 }) => `${amount(value, unit)} ${uncertainty(u95, unit)}`),
      signed(best.value - raw.value, unit)]];
  });
}

/** @type {PlantCardMaker} */
export function reconciliationCard(_plant, signals) {
  const found = html('div', 'stack'), values = html('div', { class: 'long', tabindex: 0 });
  const details = html('details', '', html('summary', '', 'Reconciled values'), values);
  const showFindings = region(found, findings);
  const showValues = region(values, (/** @type {string[][]} */ rows) =>
    table(['Name', '#Raw', '#Reconciled', '~#Change'], rows));
  const element = card('Reconciliation', null, html('div', 'stack', found, details));
  element.classList.add('wide');
  return {
    element,
    show(_results, report) {
      const { verdict = 'unknown', closes, causes, unchecked } = report || {};
      const rows = report ? reconciledRows(report, signals) : [];
      showFindings({ verdict, closes, causes, unchecked });
      showValues(rows);
      details.hidden = rows.length === 0;
    },
  };
}
