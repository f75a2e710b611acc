// The page's small building blocks.
import { fill, html, setAttributes, setText, svg } from './dom.js';
import { manualAddress, spareWork, warningTopic } from './help.js';
import { sentence } from './names.js';
import { number, uncertainty, unitFor } from './units.js';

/**
 * Strokes on a 24-unit grid.
 * @type {Record<string, string>}
 */
const ICONS = {
  live: 'M2 12h4l3-8 6 16 3-8h4',
  history: 'M12 7v5l3 2M3 12a9 9 0 1 0 3-6.7L3 8m0-5v5h5',
  trials: 'M9 6h12M9 12h12M9 18h12M4 6h.1M4 12h.1M4 18h.1',
  data: 'M12 15V4M7.5 8.5 12 4l4.5 4.5M4 14v6h16v-6',
  model: 'M12 3 4 7.5v9l8 4.5 8-4.5v-9zM4 7.5l8 4.5 8-4.5M12 12v9',
  rig: 'M6 6h12v12H6zM10 10h4v4h-4zM9 2v4m6-4v4M9 18v4m6-4v4M2 9h4m-4 6h4m12-6h4m-4 6h4',
  setup: 'M20.5 6.5 17 10l-3-3 3.5-3.5a5.5 5.5 0 0 0-7 7l-7 7 3 3 7-7a5.5 5.5 0 0 0 7-7z',
  manual: 'M12 6.5C10 5 7 4.5 3 4.5v14c4 0 7 .5 9 2 2-1.5 5-2 9-2v-14c-4 0-7 .5-9 2v14',
  help: 'M12 2.5a9.5 9.5 0 1 0 .1 0zM9.3 9.5a2.8 2.8 0 1 1 4.2 2.4c-1 .6-1.5 1-1.5 1.8m0 3.3v.1',
  link: 'M9 15l6-6M11 6l1-1a5 5 0 0 1 7 7l-1 1M13 18l-1 1a5 5 0 0 1-7-7l1-1',
  settings: 'M4 7h9m4 0h3M4 17h3m4 0h9M15 4.5v5M9 14.5v5',
  good: 'M5 12.5l4.5 4.5L19 7.5',
  warning: 'M12 3.5 2.5 20h19zM12 10v4m0 3v.1',
  bad: 'M8 3h8l5 5v8l-5 5H8l-5-5V8zM12 7.5v5m0 3.5v.1',
  waiting: 'M12 3a9 9 0 1 0 .1 0zM12 7.5V12l3 2',
  start: 'M7 4.5v15l12-7.5z',
  stop: 'M6 6h12v12H6z',
  download: 'M12 4v11m-4.5-4.5L12 15l4.5-4.5M5 20h14',
  earlier: 'M14.5 6l-6 6 6 6',
  later: 'M9.5 6l6 6-6 6',
  closer: 'M5 12h14M12 5v14',
  farther: 'M5 12h14',
  bell: 'M6 17V11a6 6 0 0 1 12 0v6l1.5 2h-15zM10.5 22h3',
  sound: 'M4 9.5v5h4l5 4v-13l-5 4zM16.5 9a4.5 4.5 0 0 1 0 6M19 6a8.5 8.5 0 0 1 0 12',
  mute: 'M4 9.5v5h4l5 4v-13l-5 4zM16.5 9.5l5 5m0-5-5 5',
  redo: 'M4 12a8 8 0 1 0 2.7-6L4 8.5M4 4v4.5h4.5',
  copy: 'M9 9h11v11H9zM5 15V5h10',
  up: 'M6 14.5l6-6 6 6',
  close: 'M6 6l12 12M18 6 6 18',
};

/** @param {string} name */
export function icon(name) {
  return svg('svg', { class: 'icon', viewBox: '0 0 24 24', 'aria-hidden': 'true' },
    svg('path', { d: ICONS[name] }));
}

/** @param {string} title @param {Child} aside beside the title @param {Child[]} children */
export function card(title, aside, ...children) {
  return html('section', { class: 'card', 'aria-label': title },
    html('header', '', html('h2', '', title), aside), children);
}

/**
 * A link to the manual: a question mark, alone or with words.
 * @param {string} topic such as 'control.md#alarms'
 */
export function helpLink(topic, words = '') {
  const label = !words && `Help: ${topic.replace(/.*#|\.md$/, '').replace(/[-_.]/g, ' ')}`;
  return html('a', { class: words ? 'help-link' : 'help-link bare', href: manualAddress(topic),
    onclick: spareWork, 'aria-label': label, title: label && 'Look this up in the manual' },
  icon('help'), words);
}

/**
 * A state, told by shape and word as well as colour. With a topic, it links to the manual.
 * @param {Tone} tone @param {string} text
 */
export function badge(tone, text, topic = '') {
  return html(topic ? 'a' : 'span', { class: `badge ${tone}`,
    ...topic && { href: manualAddress(topic), onclick: spareWork } },
  tone in ICONS && icon(tone), text);
}

/** @param {Tone} tone @param {Child[]} children */
export function notice(tone, ...children) {
  return html('div', `notice ${tone}`, tone in ICONS && icon(tone), html('div', 'grow', children));
}

/**
 * A notice that ends in a link to the manual. Every warning is one.
 * @param {string} topic @param {Tone} tone @param {Child[]} children
 */
export function explained(topic, tone, ...children) {
  const element = notice(tone, children);
  element.append(helpLink(topic));
  return element;
}

/** @param {Warning[]} warnings */
export function warningNotices(warnings) {
  // The daemon's own text has the keys that a rig file takes.
  return warnings.map(({ code, message }) =>
    explained(warningTopic(code), 'warning', html('span', { title: message }, sentence(message))));
}

/** @param {Child} label @param {Handler} onclick */
export function button(label, onclick, style = '') {
  return html('button', { type: 'button', class: style || null, onclick }, label);
}

/** @param {string} name @param {string} label @param {Handler} onclick */
export function iconButton(name, label, onclick) {
  return html('button',
    { type: 'button', class: 'square', 'aria-label': label, title: label, onclick }, icon(name));
}

/** @param {Child} label @param {HTMLElement} control @param {string} [symbol] its unit */
export function field(label, control, symbol) {
  return html('label', 'field', html('span', 'label', label),
    symbol ? html('span', 'with-unit', control, html('span', 'suffix', symbol)) : control);
}

/** @param {Attributes} attributes */
export function textInput(attributes) {
  return html('input', { type: 'text', autocomplete: 'off', spellcheck: 'false', ...attributes });
}

/** @param {string[][]} options values and labels @param {Attributes} attributes */
export function select(options, attributes, chosen = options[0][0]) {
  return html('select', attributes, options.map(([value, label]) =>
    html('option', { value, selected: value === chosen }, label)));
}

/**
 * One choice among a few, side by side.
 * @param {string} label @param {string[][]} options values and labels @param {string} chosen
 * @param {(value: string) => void} onchoose
 */
export function segments(label, options, chosen, onchoose) {
  const buttons = options.map(([value, text]) => button(text, () => {
    choose(value);
    onchoose(value);
  }));
  /** @param {string} value */
  function choose(value) {
    buttons.forEach((each, i) => each.setAttribute('aria-pressed', `${options[i][0] === value}`));
  }
  choose(chosen);
  const element = html('div', { class: 'segments', role: 'group', 'aria-label': label }, buttons);
  return { element, choose };
}

/** @param {string} label @param {number} fraction */
export function meter(label, fraction, tone = '') {
  const percent = Math.round(100 * Math.min(1, Math.max(0, fraction)));
  const bar = html('span');
  bar.style.width = `${percent}%`;
  return html('span',
    { class: `meter ${tone}`, role: 'progressbar', 'aria-label': label, 'aria-valuenow': percent },
    bar);
}

/** @param {string} colour the name of a theme colour */
export function swatch(colour, shape = '') {
  const element = html('span', `swatch ${shape}`);
  element.style.color = `var(--${colour})`;
  return element;
}

/**
 * Before a heading, ~ marks a column that a phone leaves out, and # a column of numbers.
 * @param {string[]} headings @param {Child[][]} rows
 */
export function table(headings, rows) {
  const styles = headings.map((heading) =>
    `${/^~?#/.test(heading) ? 'number' : ''} ${heading.startsWith('~') ? 'spare' : ''}`.trim());
  return html('div', { class: 'scroll', tabindex: 0 }, html('table', '',
    html('thead', '', html('tr', '', headings.map((heading, column) =>
      html(/^~?#?$/.test(heading) ? 'td' : 'th', { class: styles[column] },
        heading.replace(/^~?#?/, ''))))),
    html('tbody', '', rows.map((row) => html('tr', '', row.map((cell, column) =>
      html('td', styles[column], cell)))))));
}

/**
 * Names and values, a pair a line.
 * @param {Child[][]} pairs
 */
export function facts(pairs) {
  return html('dl', 'facts', pairs.map(([name, value]) =>
    html('div', '', html('dt', '', name), html('dd', '', value))));
}

/** @param {Child[]} children */
export function empty(...children) {
  return html('p', 'empty', children);
}

/** @type {Record<string, string>} */
const QUALITY_WORDS = { manual: 'typed', stale: 'stale', fault: 'fault' };

/**
 * A number with its unit and quality. One that is stale or faulty shows no number.
 * @param {Quantity} quantity
 */
export function readout(quantity, { withUncertainty = false } = {}) {
  const unit = unitFor(quantity);
  const figure = html('span', 'figure'), flag = html('span', 'flag');
  const spread = html('span', 'spread');
  const derived = quantity.kind === 'computed' || quantity.kind === 'estimated';
  const element = html('span', derived ? 'readout derived' : 'readout');
  fill(element, figure, ' ', html('span', 'unit', unit.symbol), flag, withUncertainty && spread);
  return {
    element,
    /** @param {Maybe<Partial<Reading>>} reading */
    show(reading) {
      const { value, u95, quality = 'good' } = reading || { value: null, u95: null };
      setText(figure, number(value, unit));
      const word = (derived ? value == null && 'unknown' : QUALITY_WORDS[quality]) || '';
      const topic = derived ? 'troubleshooting.md' : warningTopic(quality);
      if (word !== flag.textContent)
        fill(flag, word && html('a', { href: manualAddress(topic), onclick: spareWork }, word));
      setText(spread, value == null ? '' : uncertainty(u95, unit));
      setAttributes(element, { 'data-quality': quality });
    },
  };
}

/**
 * Readouts that are all updated from one status.
 * @param {Rig} rig
 */
export function liveReadouts(rig) {
  /** @type {((status: Status) => void)[]} */
  const updates = [];
  return {
    /**
     * Nothing if the rig has no such signal.
     * @param {string} name
     */
    add(name, options = {}) {
      const signal = rig.signals.find((each) => each.name === name);
      if (!signal) return null;
      const { element, show } = readout(signal, options);
      element.dataset.signal = name;
      updates.push((status) => show(status.values[name]));
      return element;
    },
    /** @param {Status} status */
    update: (status) => updates.forEach((update) => update(status)),
  };
}
