// Whether the rig is steady, which rule is unmet, and how long that may take.
import { html, region } from '../lib/dom.js';
import { labelOf, signalOf } from '../lib/names.js';
import { roughDuration } from '../lib/time.js';
import { digits, difference, unitFor } from '../lib/units.js';
import { badge, card, empty, icon, meter } from '../lib/widgets.js';

/** @type {Record<string, string>} */
const RULE_WORDS = { slope: 'drift', std: 'scatter', range: 'range' };

/** @param {Rig} rig @param {SteadyRule} rule */
function describeRule(rig, { channel, rule, unit: si, value, limit, met, state }) {
  const perMinute = rule === 'slope' ? 60 : 1;
  const signal = signalOf(rig, channel) || { name: channel, unit: si };
  const unit = difference(unitFor(signal));
  /** @param {number} size */
  const text = (size) => {
    const shown = Math.abs(size) * unit.scale * perMinute;
    return digits(shown, shown >= 100 ? 0 : shown >= 1 ? 1 : 2);
  };
  const known = value != null && limit != null && state !== 'filling';
  return {
    label: `${labelOf(signal)} ${RULE_WORDS[rule] || rule}`,
    met,
    text: known ? `${text(value)} / ${text(limit)} ${unit.symbol}${perMinute > 1 ? '/min' : ''}`
    : state === 'filling' ? 'collecting' : 'unknown',
    progress: met ? 1 : known ? Math.round(100 * limit / Math.abs(value)) / 100 : 0,
  };
}

/** @param {Status} status @returns {[Tone, string]} */
export function describeState({ steady, steadiness }) {
  if (!steadiness || (!steady && steadiness.rules.some(({ state }) => state === 'unknown')))
    return ['plain', 'Unknown'];
  if (steady) return ['good', 'Steady'];
  return ['waiting', steadiness.wait_s ? `In about ${roughDuration(steadiness.wait_s)}`
    : 'Settling'];
}

/** @type {Panel} */
export function steadyPanel(rig) {
  const aside = html('span'), list = html('div', 'stack rules');
  const showState = region(aside, (/** @type {[Tone, string]} */ state) =>
    badge(...state, 'steady.md'));
  const showRules = region(list, (/** @type {ReturnType<typeof describeRule>[]} */ rules) =>
    rules.length === 0 ? empty('No rule can be judged.') : rules.map((rule) =>
      html('div', rule.met ? 'met' : 'unmet',
        html('div', 'row', icon(rule.met ? 'good' : 'waiting'), html('span', 'grow', rule.label),
          html('span', 'muted', rule.text)),
        meter(rule.label, rule.progress, rule.met ? 'good' : 'warning'))));
  return {
    element: card('Steady state', aside, list),
    update(status) {
      showState(describeState(status));
      showRules(status.steadiness ? status.steadiness.rules.map((rule) => describeRule(rig, rule))
        : []);
    },
  };
}
