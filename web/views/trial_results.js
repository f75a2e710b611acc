// Which results stand for a trial in the table of trials and in its plots, plant by plant.
import { resultOf } from '../lib/trials.js';

/**
 * @typedef {Quantity & {title: string, plain?: boolean}} Shown `plain` has no ± in the table
 * @typedef {{title: string, across: Quantity, up: Quantity, noLoss?: boolean}} Pairing
 * @typedef {{name: string, label?: string, dimension: string, input: boolean}} Headline
 */

const MOST_RESULTS = 4;
/** @type {Record<string, string>} */
const UNITS = { power: 'W', 'plain number': '' };
const M_WF = { name: 'm_wf', unit: 'kg/s', title: 'Fluid flow', plain: true };
const T_EX_IN = { name: 't_ex_in', unit: 'K', title: 'Exhaust in', plain: true };
const Q_EX = { name: 'q_ex', unit: 'W', title: 'q_ex' };
const Q_WF = { name: 'q_wf', unit: 'W', title: 'q_wf' };
const EFFECTIVENESS = { name: 'effectiveness', unit: '', title: 'Effectiveness' };

/** @type {{columns: Shown[], plots: Pairing[]}} */
const SIMPLEST = {
  columns: [T_EX_IN, M_WF, Q_EX, Q_WF, { name: 'closure', unit: '', title: 'Closure' },
    EFFECTIVENESS],
  plots: [{ title: 'q_wf against q_ex', across: Q_EX, up: Q_WF, noLoss: true },
    { title: 'Effectiveness against flow', across: M_WF, up: EFFECTIVENESS }],
};

/**
 * Its first two powers and its first two ratios that any of its trials has.
 * @param {Balance[]} summaries of one declared plant @returns {typeof SIMPLEST}
 */
function ofPlant(summaries) {
  /** @type {Headline[]} */
  const headlines = summaries[0].headlines;
  const isKnown = (/** @type {Quantity} */ quantity) =>
    summaries.some((summary) => resultOf(summary, quantity).value != null);
  const results = headlines.filter(({ input, dimension }) => !input && dimension in UNITS)
    .map(({ name, label = name, dimension }) =>
      ({ name, label, title: label, unit: UNITS[dimension] })).filter(isKnown);
  const [powers, ratios] = ['W', ''].map((si) =>
    results.filter(({ unit }) => unit === si).slice(0, MOST_RESULTS / 2));
  const flow = [M_WF, ...headlines.filter(({ dimension }) => dimension === 'mass flow')
    .map(({ name }) => ({ ...M_WF, name, title: name }))].find(isKnown);
  return {
    columns: [...[T_EX_IN].filter(isKnown), ...flow ? [flow] : [], ...powers, ...ratios],
    plots: [...powers.slice(-1), ...ratios.slice(-1)].flatMap((up) =>
      flow ? [{ title: `${up.title} against flow`, across: flow, up }] : []),
  };
}

/**
 * The columns and the plots of all the plants among the trials.
 * @param {Trial[]} trials
 */
export function resultsAmong(trials) {
  /** @type {Map<string, Balance[]>} */
  const plants = new Map();
  for (const { summary } of trials) {
    if (!summary) continue;
    const key = (summary.headlines || []).map((/** @type {Headline} */ each) => each.name).join();
    const summaries = plants.get(key) || [];
    summaries.push(summary);
    plants.set(key, summaries);
  }
  const all = plants.size === 0 ? [SIMPLEST]
    : [...plants].map(([key, summaries]) => key ? ofPlant(summaries) : SIMPLEST);
  return {
    columns: [...new Map(all.flatMap(({ columns }) => columns).map((each) => [each.name, each]))
      .values()],
    plots: [...new Map(all.flatMap(({ plots }) => plots).map((each) => [each.title, each]))
      .values()],
  };
}
