// The set-up view: a draft of the rig file, edited by forms or as text, then reviewed and applied.
import { action, signIn } from '../lib/actions.js';
import { get, reason, Refusal } from '../lib/api.js';
import { fill, html } from '../lib/dom.js';
import { feed } from '../lib/feed.js';
import { keysTopic } from '../lib/help.js';
import { remember } from '../lib/place.js';
import { button, empty, explained, notice, segments } from '../lib/widgets.js';
import {
  asWritten, discard, isChanged, reread, sectionAt, setup, tryDraft,
} from '../setup/draft.js';
import { checklistCard, previewCard } from '../setup/readiness.js';
import { review } from '../setup/review.js';
import { instruments, opener, sectionCards } from '../setup/sections.js';
import { textEditor } from '../setup/text.js';

const TABS = [['instruments', 'Instruments'], ['plant', 'Plant'], ['control', 'Pump and alarms'],
  ['uncertainty', 'Uncertainty'], ['text', 'Text']];
const CONTROL = ['pump', 'alarm', 'relay'];
const PLANT_FIRST = ['rig', 'balance', 'stream', 'component', 'state', 'steady'];
const REMARKS_SHOWN = 5;

/**
 * Whether the rig may be edited, and has yet to be used.
 * @param {Rig} rig
 */
export async function awaitsSetup(rig) {
  try {
    return !rig.demo && (await get('rig/file')).editable &&
      (rig.signals.length === 0 || (await get('trials', { summary: 0 })).length === 0);
  } catch (error) {
    return !reason(error);
  }
}

/** @param {Draft} draft */
function plantKinds({ kinds }) {
  const open = kinds.filter(({ locked }) => !locked).map(({ kind }) => kind);
  return [...new Set([...PLANT_FIRST, ...open])].filter((kind) =>
    open.includes(kind) && ![...CONTROL, 'device', 'channel', 'dbc'].includes(kind));
}

/** @param {string} tab @param {Draft} draft @param {Rig} rig @returns {Part} */
function partFor(tab, draft, rig) {
  if (tab === 'instruments') return instruments(draft, rig);
  if (tab === 'uncertainty') return { element: previewCard(draft) };
  return sectionCards(draft, tab === 'control' ? CONTROL : plantKinds(draft));
}

/** @param {RigFile} file */
function readOnly({ text }) {
  return [explained('set-up.md', 'plain',
    'This rig is changed in its file. To change it here, put ',
    html('strong', '', 'edit_rig = yes'),
    ' under [server] in that file and restart whrd. For the installed service, run ',
    html('strong', '', 'sudo whrd-allow-setup'), '.'), html('pre', 'card', text)];
}

/** @type {View} */
export function setupView(rig, { query }) {
  let tab = (TABS.find(([name]) => name === query.get('tab')) || TABS[0])[0];
  const element = html('div', 'stack setup', empty('Reading the rig file…'));
  const actions = html('div', 'row'), remarks = html('div', 'stack remarks');
  const content = html('div'), aside = html('div', 'stack beside');
  const bar = html('div', 'toolbar setup-bar', segments('Part of the rig', TABS, tab,
    async (chosen) => {
      await settle();
      remember({ tab: tab = chosen });
      draw();
    }).element, actions);
  /** @type {ReturnType<typeof textEditor> | null} */
  let editor = null;
  /** @type {Part | null} */
  let part = null;
  const settle = async () => editor && editor.settle();

  /** @param {Draft} draft @param {Tone} tone @param {Remark[]} list */
  function remarkNotices(draft, tone, list) {
    return [list.slice(0, REMARKS_SHOWN).map(({ line, message }) => {
      const section = sectionAt(draft, line), shown = editor;
      const known = section && draft.kinds.some(({ kind }) => kind === section.kind);
      return explained(known ? keysTopic(section.kind, section.driver) : 'rig-keys.md', tone,
        line && (shown ? button(`Line ${line}`, () => shown.goTo(line), 'quiet')
        : section && opener(`[${section.heading}]`, section.heading, 'quiet')), ' ',
        asWritten(message));
    }), list.length > REMARKS_SHOWN &&
      html('p', 'muted', `and ${list.length - REMARKS_SHOWN} more`)];
  }

  /** @param {RigFile} file @param {Draft} draft */
  function drawActions({ previous, applied }, draft) {
    const changed = isChanged() || !applied, count = draft.mistakes.length;
    const apply = button('Review and apply', action(async () => {
      await settle();
      return review(/** @type {Draft} */ (setup.draft), 'Apply these changes?');
    }), 'primary');
    apply.disabled = !changed || count > 0;
    fill(actions, html('span', { class: 'muted spare', role: 'status' }, count
      ? `${count} mistake${count > 1 ? 's' : ''} to mend`
      : changed ? 'Not applied yet' : 'The rig runs with these settings'),
    isChanged() ? button('Discard', action(discard)) : previous !== null &&
      button('Undo',
        action(async () => review(await tryDraft(previous), 'Undo the last change?'))), apply);
  }

  function draw() {
    const { file, draft } = setup;
    if (!file || !draft) {
      if (file) fill(element, readOnly(file));
      return;
    }
    if (!bar.isConnected) fill(element, bar, html('div', 'setup-columns', content, aside));
    if (editor && tab === 'text') {
      editor.show(draft);
    } else {
      editor = tab === 'text' ? textEditor(draft) : null;
      part = editor || partFor(tab, draft, rig);
      fill(content, part.element);
    }
    drawActions(file, draft);
    fill(remarks, remarkNotices(draft, 'bad', draft.mistakes), remarkNotices(draft, 'warning',
      draft.warnings));
    fill(aside, remarks, checklistCard(draft));
    if (part && part.update && feed.status) part.update(feed.status);
  }

  async function load() {
    try {
      await reread();
    } catch (error) {
      fill(element, error instanceof Refusal && error.needsToken
        ? empty('Setting up needs the token. ',
          button('Sign in', async () => await signIn('may_change') && load(), 'primary'))
        : notice('bad', reason(error)));
    }
  }

  setup.onchange = draw;
  if (isChanged()) draw();
  else load();
  return {
    element,
    update: (status) => part && part.update && part.update(status),
    destroy: settle,
  };
}
