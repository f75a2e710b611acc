// The draft as text, with each mistake marked at its line.
import { toast } from '../lib/actions.js';
import { reason } from '../lib/api.js';
import { fill, html } from '../lib/dom.js';
import { card, helpLink } from '../lib/widgets.js';
import { asWritten, keep, latestText, setup, tryDraft } from './draft.js';

const TYPING_MS = 350;

/** @param {Draft} first */
export function textEditor(first) {
  const gutter = html('div', { class: 'gutter', 'aria-hidden': 'true' });
  const area = html('textarea', { name: 'text', wrap: 'off', spellcheck: 'false',
    'aria-label': 'The rig file', oninput });
  let timer = 0, known = first;
  /** @type {Promise<void> | null} */
  let checking = null;

  function drawLines() {
    const lines = area.value.split('\n'), current = area.value === known.text;
    area.rows = lines.length + 1;
    fill(gutter, lines.map((_, index) => {
      const [mistake, warning] = [known.mistakes, known.warnings].map((remarks) =>
        current && remarks.find(({ line }) => line === index + 1));
      const remark = mistake || warning;
      return html('div', { class: mistake ? 'bad' : warning && 'warning', 'data-line': index + 1,
        title: remark && asWritten(remark.message) }, html('span', '', `${index + 1}`));
    }));
  }

  async function check() {
    clearTimeout(timer);
    const text = area.value;
    try {
      const draft = await tryDraft(text);
      if (text !== setup.typed) return;
      known = draft;
      keep(draft);
    } catch (error) {
      toast('bad', reason(error));
    }
  }

  function oninput() {
    clearTimeout(timer);
    setup.typed = area.value;
    drawLines();
    timer = setTimeout(() => (checking = check()), TYPING_MS);
  }

  area.value = latestText(first);
  if (setup.typed !== null) oninput();
  drawLines();
  return {
    element: card('Rig file', html('span', 'row', html('code', '',
      (setup.file && setup.file.path) || 'kept until the demo stops'), helpLink('rig-file.md')),
    html('div', 'editor', gutter, area)),
    /** Resolves once the draft has all that was typed. */
    settle: async () => (setup.typed === null ? checking : check()),
    /** @param {Draft} draft */
    show(draft) {
      if (area.value !== latestText(draft)) area.value = latestText(draft);
      known = draft;
      drawLines();
    },
    /** @param {number} line */
    goTo(line) {
      const at = area.value.split('\n').slice(0, line - 1).reduce((sum, each) =>
        sum + each.length + 1, 0);
      area.focus({ preventScroll: true });
      area.setSelectionRange(at, at);
      gutter.children[line - 1].scrollIntoView({ block: 'center' });
    },
  };
}
