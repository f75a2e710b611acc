// What the views of trials share.
import { ask } from './actions.js';
import { address, checkDownload, Refusal } from './api.js';
import { html } from './dom.js';
import { warningTopic } from './help.js';
import { sentence } from './names.js';
import { badge, explained, field, icon, notice, select, textInput } from './widgets.js';

/** @type {Record<string, Tone>} */
const STATE_TONES = { done: 'plain', recording: 'recording', armed: 'waiting' };

const FORMATS = [['csv', 'CSV'], ['xlsx', 'Excel'], ['mat', 'MATLAB'], ['json', 'JSON'],
  ['html', 'Report'], ['tex', 'LaTeX']];

/**
 * Changes when the list of trials is likely to have.
 * @param {Status} status
 */
export function trialsVersion({ trial, last_trial: last, run }) {
  return `${run} ${last} ${trial && trial.id} ${trial && trial.state}`;
}

/** @param {Trial} trial */
export function stateBadge({ state }) {
  return badge(STATE_TONES[state] || 'warning', sentence(state),
    state === 'done' ? '' : warningTopic(state));
}

/** @param {Maybe<boolean>} closes */
export function closureBadge(closes) {
  return closes != null &&
    (closes ? badge('good', 'Accounted for')
    : badge('warning', 'Imbalance', warningTopic('imbalance')));
}

/**
 * A result of a summary or of the live balance, whose keys bear the SI unit.
 * @param {Maybe<Balance>} balance @param {Quantity} quantity
 * @returns {{value: number | null, u95: number | null}}
 */
export function resultOf(balance, { name, unit }) {
  const suffix = unit ? `_${unit.replace('/', '_').replace(/[ ()]/g, '')}` : '';
  const [value, u95] = [`${name}${suffix}`, `${name}_u95${suffix}`].map((key) =>
    balance && typeof balance[key] === 'number' ? balance[key] : null);
  return { value, u95 };
}

/** @param {Partial<Trial>} trial */
export function factorTexts({ factors = {} }) {
  return Object.entries(factors).map(([name, level]) => `${name}=${level}`);
}

/**
 * "exchanger=finned, fins=12" as changes to `before`. A comma with no = after it is a value's.
 * @param {string} text @param {Record<string, string>} before
 */
export function readFactors(text, before = {}) {
  /** @type {Record<string, string | null>} */
  const changes = Object.fromEntries(Object.keys(before).map((name) => [name, null]));
  for (const item of text.split(/,(?=[^,]*=)/).filter((part) => part.trim())) {
    const [, name, level] = /^\s*([^=]+?)\s*=\s*(.*?)[\s,]*$/.exec(item) || [];
    if (!name) throw new Refusal('Write each factor as name=value, such as exchanger=finned.');
    if (before[name] === level) delete changes[name];
    else changes[name] = level;
  }
  return changes;
}

/** @param {Trial} trial */
export function exclusionBadge({ excluded, exclusion_reason: why }) {
  return excluded &&
    badge('warning', why ? `Excluded: ${why}` : 'Excluded', warningTopic('excluded'));
}

/** @param {Pick<Balance, 'verdict' | 'closes'>} balance */
export function verdictNotice({ verdict, closes }) {
  return verdict && (closes === false
    ? explained(warningTopic('imbalance'), 'warning', sentence(verdict))
    : notice(closes ? 'good' : 'plain', sentence(verdict)));
}

/**
 * The boxes for a trial's name, operator, tags and factors.
 * @param {Partial<Trial>} trial
 */
export function labelFields(trial) {
  const name = textInput({ name: 'name', value: trial.name, autofocus: true });
  const operator = textInput({ name: 'operator', value: trial.operator });
  const tags = textInput({ name: 'tags', value: (trial.tags || []).join(', ') });
  const factors = textInput({ name: 'factors', value: factorTexts(trial).join(', '),
    placeholder: 'exchanger=finned' });
  return {
    elements: [field('Name', name), field('Operator', operator), field('Tags, with commas', tags),
      field('Factors, with commas', factors)],
    read: () => ({
      name: name.value.trim() || undefined,
      operator: operator.value.trim() || (trial.operator ? null : undefined),
      tags: tags.value.split(',').map((tag) => tag.trim()).filter(Boolean),
      factors: readFactors(factors.value, trial.factors),
    }),
  };
}

/**
 * A button that asks what to download.
 * @param {() => {what: string, query: Query}} choose the trials or the span, when it is pressed
 */
export function downloadButton(choose) {
  function open() {
    const { what, query } = choose();
    const contents = [['summary', 'Summaries'], ['samples', 'Aligned samples'],
      ['raw', 'Raw readings']].slice('trials' in query ? 0 : 1);
    const format = select(FORMATS.slice(0, 'trials' in query ? undefined : 4), { name: 'format' });
    const data = select(contents, { name: 'data' });
    const comma = html('input', { type: 'checkbox' });
    format.addEventListener('change', () => {
      data.disabled = ['html', 'tex'].includes(format.value);
      comma.disabled = format.value !== 'csv';
    });
    ask(`Download ${what}`, 'Download', [field('Format', format), field('Contents', data),
      html('label', 'row', comma, 'Decimal commas, for Excel in much of Europe')], async () => {
      const href = address('export', { ...query, format: format.value,
        ...data.disabled ? {} : { data: data.value },
        ...comma.checked && !comma.disabled ? { decimal: 'comma' } : {} });
      await checkDownload(href);
      html('a', { href, download: true }).click();
    });
  }
  return html('button', { type: 'button', onclick: open }, icon('download'), 'Download');
}
