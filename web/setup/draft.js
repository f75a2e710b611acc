// The rig file and the draft of its next version. Both outlast the view's rebuilding.
import { get, send } from '../lib/api.js';

/**
 * `typed` is the text editor's text, until the daemon has read it into a draft.
 * @type {{file: RigFile | null, draft: Draft | null, typed: string | null, onchange: () => void}}
 */
export const setup = { file: null, draft: null, typed: null, onchange() {} };

/** @param {Draft} draft */
export const latestText = (draft) => setup.typed === null ? draft.text : setup.typed;

export function isChanged() {
  return Boolean(setup.file && setup.draft && latestText(setup.draft) !== setup.file.text);
}

/**
 * The daemon's reading of a text after some edits. Nothing is kept.
 * @param {string} text @param {RigEdit[]} edits @param {string} [form]
 * @returns {Promise<Draft>}
 */
export function tryDraft(text, edits = [], form = undefined) {
  return send('POST', 'rig/draft', { text, edits, form });
}

/**
 * A message with a capital, but with its keys as the rig file spells them.
 * @param {string} message
 */
export function asWritten(message) {
  return message.replace(/^(?!whrd?\b)[a-z](?=[a-z]* )/, (first) => first.toUpperCase());
}

/** @param {Draft} draft */
export function keep(draft) {
  Object.assign(setup, { draft, typed: null }).onchange();
}

/** Starts again from the file. */
export async function reread() {
  /** @type {RigFile} */
  const file = await get('rig/file');
  const draft = file.editable ? await tryDraft(file.text) : null;
  Object.assign(setup, { file, draft }).onchange();
}

export function discard() {
  setup.typed = null;
  return reread();
}

/** @param {Draft} draft @param {string} heading */
export function sectionOf(draft, heading) {
  return draft.sections.find((section) => section.heading.toLowerCase() === heading.toLowerCase());
}

/**
 * A typed-in channel with no value only holds a role's place until a sensor takes it.
 * @param {RigSection} section
 */
export function holdsPlace({ kind, values }) {
  return kind === 'channel' && values.value === 'unknown';
}

/**
 * The channels that the checklist asks for.
 * @param {Draft} draft
 */
export function lackingRoles({ checklist }) {
  return checklist.flatMap(({ sections }) => sections).filter((each) => each.startsWith('channel.'))
    .map((heading) => heading.slice('channel.'.length));
}

/**
 * The section in which a line stands.
 * @param {Draft} draft @param {number | null} line
 */
export function sectionAt(draft, line) {
  return draft.sections.filter((section) => line !== null && section.line <= line).pop();
}

/** @param {Draft} draft @param {Remark[]} remarks @param {Maybe<RigSection>} section */
export function remarksOn(draft, remarks, section) {
  return remarks.filter(({ line }) => section && sectionAt(draft, line) === section);
}

/**
 * Whether the rig in force has other settings for this section.
 * @param {Draft} draft @param {string} heading
 */
export function isPending(draft, heading) {
  const lower = heading.toLowerCase();
  return draft.changes.some((change) => change.startsWith(`${lower}.`) ||
    change.startsWith(`${lower} `));
}

addEventListener('beforeunload', (event) => {
  if (isChanged()) event.preventDefault();
});
