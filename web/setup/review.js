// Shows a draft as a difference, with what it would do to the outputs, before it is applied.
import { ask } from '../lib/actions.js';
import { send } from '../lib/api.js';
import { html } from '../lib/dom.js';
import { explained } from '../lib/widgets.js';
import { reread, setup } from './draft.js';

const CONTEXT_LINES = 2;
/** Beyond this many pairs of lines, all from the first change to the last counts as changed. */
const MOST_PAIRS = 4e6;

/**
 * Each line with ' ', '−' or '+', by the longest common subsequence.
 * @param {string[]} old @param {string[]} next @returns {[string, string][]}
 */
function difference(old, next) {
  let head = 0, tail = 0;
  const shorter = Math.min(old.length, next.length);
  while (head < shorter && old[head] === next[head]) head++;
  while (head + tail < shorter &&
    old[old.length - 1 - tail] === next[next.length - 1 - tail]) tail++;
  const a = old.slice(head, old.length - tail), b = next.slice(head, next.length - tail);
  const compared = a.length * b.length <= MOST_PAIRS, width = b.length + 1;
  const common = new Uint16Array(compared ? (a.length + 1) * width : 0);
  for (let i = a.length - 1; compared && i >= 0; i--) {
    for (let j = b.length - 1; j >= 0; j--) {
      common[i * width + j] = a[i] === b[j] ? common[(i + 1) * width + j + 1] + 1
        : Math.max(common[(i + 1) * width + j], common[i * width + j + 1]);
    }
  }
  /** @type {[string, string][]} */
  const lines = old.slice(0, head).map((line) => [' ', line]);
  for (let i = 0, j = 0; i < a.length || j < b.length;) {
    if (i < a.length && a[i] === b[j]) {
      lines.push([' ', a[i++]]);
      j++;
    } else if (i < a.length &&
      (j === b.length || !(common[(i + 1) * width + j] < common[i * width + j + 1]))) {
      lines.push(['−', a[i++]]);
    } else {
      lines.push(['+', b[j++]]);
    }
  }
  return lines.concat(old.slice(old.length - tail).map((line) => [' ', line]));
}

/** @param {string} old @param {string} next */
function differenceView(old, next) {
  const lines = difference(old.trimEnd().split('\n'), next.trimEnd().split('\n'));
  const shown = lines.map((_, i) =>
    lines.slice(Math.max(0, i - CONTEXT_LINES), i + CONTEXT_LINES + 1).some(([sign]) =>
      sign !== ' '));
  let heading = '';
  return html('div', { class: 'difference', tabindex: 0 }, lines.map(([sign, line], i) => {
    const isHeading = /^\s*\[/.test(line);
    const gap = shown[i] && i > 0 && !shown[i - 1] &&
      html('div', 'gap', `⋯ ${isHeading ? '' : heading}`);
    if (isHeading) heading = line;
    return shown[i] && [gap, html('div', { '+': 'good', '−': 'bad' }[sign] || '',
      `${sign} ${line}`)];
  }));
}

/** @param {Draft} draft @param {string} title */
export async function review(draft, title) {
  const file = /** @type {RigFile} */ (setup.file), moves = draft.outputs.length > 0;
  const applied = await ask(title, moves ? 'Apply, and let outputs move' : 'Apply', [
    moves && explained('control.md', 'warning', html('strong', '', 'This can move an output.'),
      draft.outputs.map((effect) => html('p', '', effect))),
    !file.applied &&
      explained('set-up.md', 'warning',
        'The file was edited by hand, and that applies too. In all: ', draft.changes.join('; ')),
    differenceView(file.text, draft.text),
  ], () => send('PUT', 'rig/file', { text: draft.text, version: file.version }));
  if (!applied) return '';
  await reread();
  return 'The rig runs with these settings now.';
}
