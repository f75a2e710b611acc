// Computing a trial again with corrections, having seen what they change.
import { openDialog, signedIn } from '../lib/actions.js';
import { reason, Refusal, send } from '../lib/api.js';
import { fill, html } from '../lib/dom.js';
import { settingsBox } from '../lib/jobs.js';
import { labelOf } from '../lib/names.js';
import { amount, unitFor } from '../lib/units.js';
import { button, empty, field, notice, table, warningNotices } from '../lib/widgets.js';

/**
 * The endings of a summary's keys, and their units.
 * @type {Record<string, string>}
 */
const ENDINGS = { W_K: 'W/K', kg_s: 'kg/s', m3_s: 'm3/s', rad_s: 'rad/s', kg_J: 'kg/J',
  J_kg: 'J/kg', kg_m3: 'kg/m3', W: 'W', K: 'K', Pa: 'Pa', Nm: 'Nm', kg: 'kg', s: 's' };

/** @typedef {{key: string, before: Maybe<number>, after: Maybe<number>}} Change */

/** @param {Change} change */
function changeRow({ key, before, after }) {
  const ending = Object.keys(ENDINGS).find((each) => key.endsWith(`_${each}`));
  const name = ending ? key.slice(0, -ending.length - 1) : key;
  const unit = unitFor({ name, unit: ending ? ENDINGS[ending] : '' });
  return [labelOf({ name }), amount(before, unit), amount(after, unit)];
}

/**
 * @param {{changes: Change[], edits: string[], warnings: Balance['warnings'],
 *   summary: Balance}} reply
 * @param {Trial} trial
 */
function preview({ changes, edits, warnings, summary }, trial) {
  const rows = changes.filter(({ key }) => !key.includes('_u95')).map(changeRow)
    .filter(([, before, after]) => before !== after);
  const known = trial.summary ? trial.summary.warnings.map(({ code }) => code) : [];
  const same = changes.length > 0 ? 'Only uncertainties or last digits change.'
    : 'No result changes.';
  // In one box, or the table would shrink to make room for the rest.
  return html('div', 'stack',
    warningNotices([...warnings, ...summary.warnings.filter(({ code }) => !known.includes(code))]),
    rows.length > 0 ? table(['Result', '#Now', '#After'], rows) : empty(same),
    html('ul', '', edits.map((edit) => html('li', '', html('code', '', edit)))));
}

/** @param {Trial} trial @param {() => void} changed */
function open(trial, changed) {
  const corrections = settingsBox('corrections',
    'afr = 26\ntrim.t_wf_out.offset = -0.4 K\nbalance.fuel = gasoline');
  const shown = html('div', { class: 'stack preview', role: 'status', tabindex: 0 });
  /** @param {boolean} dryRun */
  function compute(dryRun) {
    const pairs = corrections.read().map((line) => line.split(/=(.*)/).slice(0, 2));
    const odd = pairs.find((pair) => pair.length < 2);
    if (odd) throw new Refusal(`Write “${odd[0]}” as name = value.`);
    return send('POST', `trials/${trial.id}/reanalyse`,
      { set: Object.fromEntries(pairs), dry_run: dryRun });
  }
  /** @param {() => Promise<void>} work */
  const attempt = (work) => async () => {
    try {
      await signedIn(work);
    } catch (error) {
      fill(shown, notice('bad', reason(error)));
    }
  };
  const store = button('Store the new result', attempt(async () => {
    store.disabled = true;
    await compute(false);
    dialog.close();
    changed();
  }), 'primary');
  store.disabled = true;
  // Only what has been seen can be stored.
  corrections.element.addEventListener('input', () => {
    store.disabled = true;
    fill(shown);
  });
  const look = attempt(async () => {
    const asked = corrections.element.value;
    fill(shown, empty('Computing…'));
    const reply = await compute(true);
    if (asked !== corrections.element.value) return;
    fill(shown, preview(reply, trial));
    store.disabled = false;
  });
  const dialog = openDialog('Reanalyse the trial', html('div', 'stack',
    html('p', 'muted', 'It is computed again from its raw readings. The earlier result is kept.'),
    field('Corrections, one a line', corrections.element),
    shown, html('div', 'row end', button('Preview', look), store)));
}

/** @param {Trial} trial @param {() => void} changed */
export const reanalyseButton = (trial, changed) => button('Reanalyse…', () => open(trial, changed));
