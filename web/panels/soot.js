// The soot gauge: the filter's load, when it will be full, and how hot a regeneration would get.
import { get } from '../lib/api.js';
import { html, region, setText } from '../lib/dom.js';
import { warningTopic } from '../lib/help.js';
import { sentence, signalOf } from '../lib/names.js';
import { loader } from '../lib/parts.js';
import { dateAndTime, roughDuration } from '../lib/time.js';
import { UNKNOWN, amount, unitFor } from '../lib/units.js';
import {
  badge, card, explained, facts, meter, notice, readout, warningNotices,
} from '../lib/widgets.js';

/**
 * @typedef {{time: number, soot_load_kg_m3: number}} LastSoot
 * @typedef {{reason: Maybe<Warning>, last: Maybe<LastSoot>, warnings: Warning[],
 *   load_limit_kg_m3: number, t_limit_K: number, soot_load_kg_m3: Maybe<number>,
 *   soot_load_u95_kg_m3: Maybe<number>, soot_mass_kg: Maybe<number>,
 *   soot_mass_u95_kg: Maybe<number>, soot_rate_kg_s: Maybe<number>,
 *   soot_time_to_limit_s: Maybe<number>, t_regen_peak_K: Maybe<number>, q_soot_W: Maybe<number>,
 *   dp_filter_Pa: Maybe<number>}} SootGauge
 */

const REFRESH_MS = 1000;
const NEARLY_FULL = 0.8;
const LOAD = { name: 'soot_load', unit: 'kg/m3', kind: 'estimated' };
const MASS = { name: 'soot_mass', unit: 'kg', kind: 'estimated' };
const GRAMS_AN_HOUR = { symbol: 'g/h', scale: 3.6e6, offset: 0, decimals: 2 };

/** @param {SootGauge} gauge */
function describeFacts(gauge) {
  const temperature = unitFor({ name: 't', unit: 'K' }), left = gauge.soot_time_to_limit_s;
  return [
    ['Limit reached', left == null ? UNKNOWN : left > 0 ? `in ${roughDuration(left)}` : 'now'],
    gauge.q_soot_W ? ['Burning', amount(gauge.q_soot_W, unitFor({ name: 'q', unit: 'W' }))]
    : ['Collecting', amount(gauge.soot_rate_kg_s, GRAMS_AN_HOUR)],
    ['Pressure drop', amount(gauge.dp_filter_Pa, unitFor({ name: 'dp', unit: 'Pa' }))],
    ['Peak if regenerated', amount(gauge.t_regen_peak_K, temperature)],
    ['Material\'s limit', amount(gauge.t_limit_K, temperature)],
  ];
}

/** @param {SootGauge} gauge */
function describeUnknown({ reason, last }) {
  if (!reason) return '';
  const earlier = last ? ` The last estimate was ${amount(last.soot_load_kg_m3, unitFor(LOAD))},` +
    ` at ${dateAndTime(last.time)}.` : '';
  return `${sentence(reason.message)}.${earlier}`;
}

/** @type {Panel} */
export function sootPanel(rig) {
  if (!signalOf(rig, 'soot_load')) return null;
  const load = readout(LOAD, { withUncertainty: true });
  const mass = readout(MASS, { withUncertainty: true });
  load.element.dataset.signal = LOAD.name;
  const bar = html('div'), share = html('span', 'muted'), list = html('div');
  const unknown = html('div'), warnings = html('div', 'stack');
  const showBar = region(bar, (/** @type {Maybe<number>} */ part) => part !== null &&
    meter('Soot load against its limit', part || 0,
      (part || 0) >= 1 ? 'bad' : (part || 0) >= NEARLY_FULL ? 'warning' : ''));
  const showFacts = region(list, facts);
  const showUnknown = region(unknown, (/** @type {Maybe<string>[]} */ [code, why]) =>
    why && (code ? explained(warningTopic(code), 'waiting', why) : notice('waiting', why)));
  const showWarnings = region(warnings, warningNotices);
  const gauge = loader(() => get('filter'), (/** @type {SootGauge} */ reply) => {
    const { soot_load_kg_m3: value, load_limit_kg_m3: limit } = reply;
    const percent = value == null ? null : Math.round(100 * value / limit);
    load.show({ value, u95: reply.soot_load_u95_kg_m3 });
    mass.show({ value: reply.soot_mass_kg, u95: reply.soot_mass_u95_kg });
    showBar(percent === null ? null : percent / 100);
    setText(share,
      percent === null ? '' : `${percent} % of the limit, ${amount(limit, unitFor(LOAD))}`);
    showFacts(describeFacts(reply));
    showUnknown([reply.reason && reply.reason.code, describeUnknown(reply)]);
    showWarnings(reply.warnings.filter(({ code }) => code !== 'soot_implausible'));
  });
  return {
    element: card('Soot', badge('plain', 'Estimate'), html('div', 'stack',
      gauge.problem,
      html('div', 'stack perishable',
        html('div', 'figures', html('div', '', html('span', 'label', 'Load'), load.element),
          html('div', '', html('span', 'label', 'Mass'), mass.element)),
        bar, share, unknown, list),
      warnings)),
    update({ outdated }) {
      if (!outdated) gauge.keepFresh('', REFRESH_MS);
      else [load, mass].forEach(({ show }) => show(null));
    },
    destroy: gauge.stop,
  };
}
