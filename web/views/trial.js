// One trial: its results, traces, notes and downloads.
import { Strips, usualSignals } from '../charts/strips.js';
import { loadEventMarks, loadTraces } from '../charts/traces.js';
import { action, ask } from '../lib/actions.js';
import { get, send } from '../lib/api.js';
import { fill, html } from '../lib/dom.js';
import { signalOf } from '../lib/names.js';
import { loader } from '../lib/parts.js';
import { dateAndTime, stopwatch, timeOfDay } from '../lib/time.js';
import {
  downloadButton, exclusionBadge, factorTexts, labelFields, stateBadge, trialsVersion,
} from '../lib/trials.js';
import {
  badge, button, card, empty, field, icon, select, textInput, warningNotices,
} from '../lib/widgets.js';
import { plantSummary } from '../panels/plant.js';
import { noteForm } from '../panels/trial.js';
import { reanalyseButton } from './reanalysis.js';
import {
  budgetCard, channelsCard, diagnosisCard, headlines, heatCard, resultsCard,
} from './trial_summary.js';

const RECORDING_REFRESH_MS = 5000;
/**
 * For a trial of another rig, whose signals have only their units.
 * @type {Record<string, string>}
 */
const DIMENSIONS = { 'W': 'power', 'Pa': 'pressure', 'kg/s': 'mass flow' };

/** @param {Rig} rig @param {Trial} trial @returns {Signal[]} */
function signalsOf(rig, { summary }) {
  return Object.entries((summary && summary.channels) || {}).map(([name, { unit, kind }]) => {
    const present = signalOf(rig, name);
    return present && present.unit === unit ? present : { name, unit, kind,
      dimension: DIMENSIONS[unit] || (unit === 'K' && /^t_/.test(name) ? 'temperature' : unit) };
  });
}

/** @param {Trial} trial @param {() => void} changed */
function heading(trial, changed) {
  function edit() {
    const labels = labelFields(trial);
    const shown = new Map(Object.entries(labels.read()));
    // Only what was edited, or it would undo what another has changed meanwhile.
    const edits = () => Object.fromEntries(Object.entries(labels.read()).filter(
      ([key, value]) => JSON.stringify(value) !== JSON.stringify(shown.get(key))));
    ask('Edit the trial', 'Save', labels.elements,
      () => send('PATCH', `trials/${trial.id}`, edits()).then(changed));
  }
  function exclude() {
    const why = textInput({ name: 'reason', autofocus: true });
    ask('Exclude the trial', 'Exclude', [
      html('p', 'muted', 'Its data stays. Exports, figures and fits leave it out.'),
      field('Reason', why)],
    () => send('POST', `trials/${trial.id}/exclude`, { reason: why.value.trim() }).then(changed));
  }
  const include = action(() => send('POST', `trials/${trial.id}/include`).then(changed));
  const measured = Object.entries((trial.summary && trial.summary.channels) || {})
    .filter(([, { kind }]) => kind === 'measured').map(([name]) => [name, name]);
  function swap() {
    const [one, other] = [0, 1].map((i) => select(measured, { name: 'swap' }, measured[i][0]));
    ask('Swap two sensors', 'Swap', [
      html('p', 'muted', 'The trial is computed again, and its earlier result is kept.'),
      html('p', 'muted', 'Each calibration offset stays with its input. If the plugs were ' +
        'exchanged after the calibration, give the offsets back under Reanalyse.'),
      html('div', 'pair', field('This channel', one), field('was in the place of', other))],
    () => send('POST', `trials/${trial.id}/reanalyse`, { swap: [one.value, other.value] })
      .then(changed));
  }
  return html('div', 'toolbar',
    html('div', 'grow trial-heading',
      html('div', 'row', html('h2', '', trial.name), trial.state !== 'done' && stateBadge(trial),
        trial.simulated && badge('simulated', 'Simulated', 'simulator.md'),
        exclusionBadge(trial),
        (trial.results || []).length > 1 && badge('plain', 'Reanalysed'),
        [...factorTexts(trial), ...trial.tags || []].map((tag) => badge('plain', tag))),
      html('p', 'muted', [`Trial ${trial.id}`, dateAndTime(trial.start),
        stopwatch(trial.duration_s),
        trial.operator].filter(Boolean).join(' · '))),
    button('Edit…', edit),
    trial.summary && trial.end != null && reanalyseButton(trial, changed),
    trial.end != null && [measured.length > 1 && button('Swap…', swap),
      trial.excluded ? button('Include', include) : button('Exclude…', exclude)],
    downloadButton(() => ({ what: 'this trial', query: { trials: trial.id } })));
}

/** @type {View} */
export function trialView(rig, { item }) {
  const path = `trials/${encodeURIComponent(item)}`;
  const [top, results, charts, notes, channels] = [0, 1, 2, 3, 4].map(() => html('div', 'stack'));
  const asLogged = html('p', 'muted', 'This trial has been reanalysed. The charts below, and the ' +
    'model’s predictions, are as they were logged, without the corrections.');
  /** @type {Trial | null} */
  let trial = null;
  /** @type {Strips | null} */
  let strips = null;

  const log = loader(async () => {
    if (!trial || !strips || trial.start == null) return null;
    const span = { from: trial.start, to: trial.start + (trial.duration_s || 1) };
    const [traces, marks] = await Promise.all(
      [loadTraces(strips.names, { trial: trial.id, points: 600 }),
        loadEventMarks({ trial: trial.id })]);
    span.to = Math.max(span.to, ...traces.time);
    return { traces, span, marks };
  }, (loaded) => loaded && strips && strips.show(loaded.traces, loaded.span, loaded.marks));

  const source = loader(() => get(path, { results: 1 }), (/** @type {Trial} */ loaded) => {
    const { summary } = trial = loaded;
    const signals = signalsOf(rig, loaded);
    fill(top, heading(loaded, source.reload));
    asLogged.hidden = (loaded.results || []).length < 2;
    const ofPlant = summary && summary.plant && summary.plant.declared;
    fill(results, !summary ? empty('It has no results.') : ofPlant ? [
      plantSummary(summary, signals,
        warningNotices(summary.warnings.filter(({ code }) => code !== 'imbalance'))),
      budgetCard(summary)] : [
      headlines(summary), diagnosisCard(summary),
      html('div', 'columns', heatCard(summary), budgetCard(summary)), resultsCard(summary)]);
    if (!strips && signals.length > 0) {
      strips = new Strips(usualSignals(signals, summary && summary.plant));
      fill(charts, asLogged, log.problem, strips.element);
    }
    fill(notes, loaded.notes.map(({ time, text }) =>
      html('p', 'note', html('span', 'muted', timeOfDay(time)), html('span', 'grow', text))));
    fill(channels, summary && summary.channels && channelsCard(signals, summary.channels));
    notesCard.hidden = false;
    log.reload();
  });
  const notesCard = card('Notes', null,
    html('div', 'stack', notes, noteForm(`${path}/notes`, source.reload)));
  notesCard.hidden = true;

  return {
    element: html('div', 'stack trial',
      html('a', { href: '#/trials', class: 'back' }, icon('earlier'), 'All trials'),
      source.problem, top, results, charts, notesCard, channels),
    update: (status) => source.keepFresh(trialsVersion(status),
      trial && trial.state === 'recording' ? RECORDING_REFRESH_MS : Infinity),
    destroy() {
      [source, log].forEach((each) => each.stop());
      if (strips) strips.destroy();
    },
  };
}
