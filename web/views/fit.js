// Fitting the exchanger's model to trials, and putting the result in the rig file.
import { action, ask, toast } from '../lib/actions.js';
import { get, Refusal, send } from '../lib/api.js';
import { fill, html } from '../lib/dom.js';
import { progressBar, settingsBox } from '../lib/jobs.js';
import { sentence } from '../lib/names.js';
import { loader } from '../lib/parts.js';
import { dateAndTime } from '../lib/time.js';
import { trialsVersion } from '../lib/trials.js';
import {
  badge, button, card, empty, explained, field, helpLink, table, warningNotices,
} from '../lib/widgets.js';

const MOST_TRIALS = 200;
const PARAMETERS = [['h_gas_multiplier', 'Gas-side heat transfer, as a factor'],
  ['shell_loss', 'Loss from the shell'],
  ['h_shell_multiplier', 'Liquid-side heat transfer, as a factor'],
  ['r_contact', 'Contact resistance'], ['k_solid', 'Conductivity of the core']];
const STAGES = { unadjusted: 'Before the fit', fitted: 'Fitted', leave_one_out: 'Trials left out' };

/**
 * @typedef {object} Fit
 * @property {{name: string, unit: string, value: number, u95: Maybe<number>}[]} parameters
 * @property {Record<string, Record<string, {rms: Maybe<number>}>>} errors
 * @property {Warning[]} warnings
 * @property {string} rig
 * @property {boolean} simulated
 */

/** @param {Maybe<number>} value */
const figure = (value, digits = 4) => value == null ? '—' : `${Number(value.toPrecision(digits))}`;

/**
 * The section has the fitted values, and the geometry for which they hold.
 * @param {Fit} fit
 */
async function adopt(fit) {
  const { text, version, editable } = await get('rig/file');
  if (!editable) {
    throw new Refusal('This rig file cannot be changed from the page. Set edit_rig = yes in its ' +
      '[server] section and restart whrd, or paste the section in yourself.');
  }
  const edits = [...fit.rig.matchAll(/^(\w+) *= *([^;\n]*)/gm)]
    .map(([, key, value]) => ({ section: 'exchanger', key, value: value.trim() }));
  /** @type {{text: string, changes: string[], mistakes: {message: string}[]}} */
  const draft = await send('POST', 'rig/draft', { text, edits });
  if (draft.mistakes.length > 0) throw new Refusal(sentence(draft.mistakes[0].message));
  if (await ask('Adopt the fit', 'Change the rig file', [
    fit.simulated && explained('simulator.md', 'warning', 'This fit is of simulated trials.'),
    html('ul', '', draft.changes.map((change) => html('li', '', html('code', '', change))))],
  () => send('PUT', 'rig/file', { text: draft.text, version }))) {
    setTimeout(() => toast('good', 'The live model now uses the fit.'));
  }
}

/** @param {Fit} fit */
function resultOf(fit) {
  /** @param {Maybe<number>} rms */
  const percent = (rms) => rms == null ? '—' : `${(100 * rms).toFixed(1)} %`;
  return [
    fit.simulated && html('div', 'row', badge('simulated', 'Simulated', 'simulator.md')),
    warningNotices(fit.warnings),
    html('div', 'columns',
      table(['Parameter', '#Value', '#± 95 %', 'Unit'], fit.parameters.map(
        ({ name, unit, value, u95 }) => [name, figure(value), figure(u95, 2), unit])),
      table(['Error, rms', '#Heat from exhaust', '#Heat recovered'], Object.entries(STAGES).map(
        ([key, label]) => [label, percent(fit.errors[key].q_ex.rms),
          percent(fit.errors[key].q_wf.rms)]))),
    html('details', '', html('summary', '', 'As a section of the rig file'),
      html('pre', '', fit.rig)),
    html('div', 'row', button('Adopt…', action(() => adopt(fit)), 'primary'))];
}

/** @returns {Part} */
export function fitCard() {
  /** @type {Set<number>} */
  const chosen = new Set();
  const [list, result] = [html('div', 'picks'), html('div', 'stack')];
  const progress = progressBar();
  const geometry = settingsBox('geometry', 'core = none\nlength = 150 mm');
  const boxes = PARAMETERS.map(([name], i) =>
    html('input', { type: 'checkbox', name, checked: i < 2 }));
  const trials = loader(() => get('trials', { summary: 0 }), (/** @type {Trial[]} */ all) => {
    const done = all.filter(({ state, excluded }) => state === 'done' && !excluded)
      .sort((a, b) => b.id - a.id);
    fill(list, done.length === 0 ? empty('There are no finished trials yet.')
      : done.slice(0, MOST_TRIALS).map(({ id, name, start }) => html('label', 'row',
        html('input', { type: 'checkbox', name: `trial ${id}`, checked: chosen.has(id),
          onchange: () => chosen.delete(id) || chosen.add(id) }),
        html('span', 'grow', `${id} · ${name}`), html('span', 'muted', dateAndTime(start)))));
  });
  const run = action(async () => {
    const names = boxes.filter(({ checked }) => checked).map(({ name }) => name);
    if (chosen.size === 0 || names.length === 0) {
      throw new Refusal('Tick the trials, and the parameters to fit to them.');
    }
    fill(result);
    fill(result, resultOf(await progress.run('fit',
      { trial: [...chosen], fit: names.join(), set: geometry.read() })));
  });
  return {
    element: card('Fit the exchanger’s model', helpLink('fit.md'), html('div', 'stack',
      trials.problem,
      html('div', 'columns', html('div', 'stack', html('h3', '', 'Steady trials'), list),
        html('div', 'stack', html('h3', '', 'Parameters'),
          html('div', '', PARAMETERS.map(([, label], i) => html('label', 'row', boxes[i], label))),
          field('Geometry that the trials’ rig file lacks', geometry.element))),
      html('div', 'row', button('Fit', run), progress.element), result)),
    update: (status) => trials.keepFresh(trialsVersion(status)),
    destroy: trials.stop,
  };
}
