// Draws a page of the manual, its contents, and the results of a search.
import { html, setAttributes } from '../lib/dom.js';
import { manualAddress } from '../lib/help.js';
import { empty, icon } from '../lib/widgets.js';
import { textOf } from './book.js';
import { marked } from './search.js';

const RESULTS_SHOWN = 40, LONG_CELL = 60;

/** @param {ManualSection} section */
const addressOf = ({ page, anchor }) => manualAddress(`${page.name}#${anchor}`);

/** @param {Element} article @param {import('./search.js').SearchQuery} query */
function markWords(article, query) {
  const walker = document.createTreeWalker(article, NodeFilter.SHOW_TEXT), found = [];
  while (walker.nextNode()) found.push(/** @type {Text} */ (walker.currentNode));
  for (const node of found)
    if (query.any.test(node.data)) node.replaceWith(...marked(node.data, query));
}

/**
 * A table of figures scrolls sideways. On a phone, one of sentences is set out row by row.
 * @param {HTMLTableElement} table
 */
function fitTable(table) {
  const frame = html('div', { class: 'scroll', tabindex: 0 });
  const headings = [...table.rows[0].cells].map(textOf), cells = [...table.querySelectorAll('td')];
  table.classList.toggle('wordy', cells.some((cell) => textOf(cell).length > LONG_CELL));
  for (const cell of cells)
    setAttributes(cell, { 'data-heading': headings[cell.cellIndex] || null });
  // An empty corner heads nothing.
  for (const cell of table.querySelectorAll('th:empty')) cell.replaceWith(html('td'));
  table.replaceWith(frame);
  frame.append(table);
}

/** @param {ManualPage} page @param {import('./search.js').SearchQuery | null} query to mark */
export function drawPage(page, query) {
  const article = html('article', 'prose',
    [...page.article.children].map((element) => document.importNode(element, true)));
  if (query) markWords(article, query);
  article.querySelectorAll('table').forEach(fitTable);
  for (const block of article.querySelectorAll('pre')) setAttributes(block, { tabindex: 0 });
  article.querySelectorAll('[data-anchor]').forEach((heading, i) => heading.append(
    html('a', { class: 'permalink', href: addressOf(page.sections[i]),
      'aria-label': 'Link to this section', title: 'Link to this section' }, icon('link'))));
  return article;
}

/**
 * Links to the pages before and after.
 * @param {Book} book @param {ManualPage} page
 */
export function drawNeighbours({ parts }, page) {
  const entries = parts.flatMap((part) => part.entries);
  const at = entries.findIndex((entry) => entry.page === page);
  const before = entries[at - 1], after = entries[at + 1];
  return html('div', 'row neighbours',
    before && html('a', { href: manualAddress(before.page.name), rel: 'prev' }, icon('earlier'),
      before.label),
    after && html('a', { href: manualAddress(after.page.name), rel: 'next' }, after.label,
      icon('later')));
}

/** @param {Book} book @param {Maybe<ManualPage>} current whose sections are listed too */
export function drawContents({ parts }, current) {
  /** @param {ManualPage} page */
  const sectionsOf = (page) => html('ul', '', page.sections.filter(({ level }) => level === 2)
    .map((section) => html('li', '', html('a', { href: addressOf(section) }, section.title))));
  return parts.map(({ title, entries }) => [html('h2', '', title),
    html('ul', '', entries.map(({ page, label }) => html('li', '',
      html('a', { href: manualAddress(page.name), 'aria-current': page === current && 'page' },
        label), page === current && sectionsOf(page))))]);
}

/**
 * @param {ReturnType<ReturnType<typeof import('./search.js').searcher>>} found
 * @param {import('./search.js').SearchQuery} query @param {string} text as it was typed
 */
export function drawResults({ complete, results }, query, text) {
  const count = results.length, some = count > RESULTS_SHOWN;
  return {
    summary: count === 0 ? `The manual has nothing on “${text}”.`
    : !complete ? `No section has every word of “${text}”. These come nearest.`
    : `${count} section${count > 1 ? 's' : ''} on “${text}”` +
      (some ? `; the best ${RESULTS_SHOWN} are shown` : ''),
    list: count === 0
      ? empty('Try another word, or start from ',
        html('a', { href: manualAddress('troubleshooting.md') }, 'Troubleshooting'), '.')
      : html('ol', 'results', results.slice(0, RESULTS_SHOWN).map(({ section, excerpt }) =>
        html('li', '', html('a', { href: `${addressOf(section)}?mark=${encodeURIComponent(text)}` },
          section.level > 1 && html('span', 'muted', `${section.page.title} › `),
          marked(section.title, query)), html('p', '', marked(excerpt, query))))),
  };
}
