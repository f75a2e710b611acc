// Which signals a view charts: searching for them, and keeping the choice and named layouts.
import { ask } from '../lib/actions.js';
import { fill, html } from '../lib/dom.js';
import { labelOf } from '../lib/names.js';
import { remember } from '../lib/place.js';
import { keep, kept } from '../lib/preferences.js';
import { unitFor } from '../lib/units.js';
import { button, field, iconButton, textInput } from '../lib/widgets.js';
import { wordsFor } from '../lib/words.js';
import { usualSignals } from './strips.js';

/** @type {string[]} */
const NO_NAMES = [];
/** @returns {[string, string[]][]} */
const layouts = () => kept('layouts', []);

/**
 * Those of the address, or else the last choice for this view, or else the usual ones.
 * @param {Rig} rig @param {Place} place
 */
export function chosenSignals({ signals, plant }, { view, query }) {
  return [(query.get('names') || '').split(','), kept(`${view}.signals`, NO_NAMES)]
    .map((names) => signals.filter(({ name }) => names.includes(name)))
    .find((found) => found.length > 0) || usualSignals(signals, plant);
}

/** @param {Rig} rig @param {Place} place @param {string[]} chosen */
function chooseSignals({ signals, plant }, { view }, chosen) {
  const boxes = signals.map(({ name }) =>
    html('input', { type: 'checkbox', value: name, checked: chosen.includes(name) }));
  const rows = signals.map((signal, i) => html('label', 'row', boxes[i],
    html('span', 'grow', labelOf(signal), ' ', html('span', 'muted', unitFor(signal).symbol)),
    html('code', '', signal.name)));
  const search = textInput({ name: 'search', 'aria-label': 'Search', placeholder: 'Search',
    autofocus: true, oninput() {
      const words = search.value.toLowerCase().split(/\s+/);
      signals.forEach(({ name, dimension }, i) => {
        const text = `${rows[i].textContent} ${wordsFor(name)} ${dimension}`.toLowerCase();
        rows[i].hidden = !words.every((word) => text.includes(word));
      });
    } });
  /** @param {string[]} names */
  const tick = (names) => boxes.forEach((box) => {
    box.checked = names.includes(box.value);
  });
  const saved = html('div', 'toolbar layouts');
  /** @param {string} title */
  const without = (title) => layouts().filter(([each]) => each !== title);
  function showLayouts() {
    fill(saved,
      button('Usual', () => tick(usualSignals(signals, plant).map(({ name }) => name))),
      button('None', () => tick([])), layouts().map(([title, names]) => html('span', 'row',
        button(title, () => tick(names)), iconButton('close', `Forget ${title}`, () => {
          keep('layouts', without(title));
          showLayouts();
        }))));
  }
  showLayouts();
  const title = textInput({ name: 'layout', placeholder: 'Optional' });
  ask('Signals to chart', 'Show', [search, saved, html('div', 'choices', rows),
    field('Keep as a layout named', title)], async () => {
    const names = boxes.filter((box) => box.checked).map((box) => box.value);
    const named = title.value.trim();
    if (named) keep('layouts', [...without(named), [named, names]]);
    keep(`${view}.signals`, names);
    remember({ names: names.join() });
    dispatchEvent(new Event('hashchange'));
  });
}

/** @param {Rig} rig @param {Place} place @param {string[]} chosen */
export function signalsButton(rig, place, chosen) {
  return button('Signals…', () => chooseSignals(rig, place, chosen));
}
