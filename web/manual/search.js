// Full-text search of the manual, a result for each section.
import { html } from '../lib/dom.js';
import { textOf } from './book.js';

/** What an excerpt is cut from. */
const PASSAGES = 'p, li, tr, pre';
const MOST_WORDS = 12, EXCERPT_LENGTH = 210, EXCERPT_LEAD = 70;
const FILLERS = new Set(('a an and are can do does for how i in is it my of on the to what when ' +
  'why with').split(' '));
/** A word starts where no letter or digit stands before it, so "order" finds byte_order. */
const START = '(?<![\\p{L}\\p{N}])';

/** @typedef {NonNullable<ReturnType<typeof readQuery>>} SearchQuery */

/**
 * "weighing" and "weighed" both become "weigh". A key is left as it is.
 * @param {string} word
 */
const stem = (word) => word.replace(/^([a-z]{4,}?)(?:ing|ions?|ed|es|e|s)$/, '$1');

/**
 * Null if it has no words.
 * @param {string} text
 */
export function readQuery(text) {
  const all = (text.toLowerCase().match(/[\p{L}\p{N}_]+(?:\.\d+)?/gu) || []).slice(0, MOST_WORDS);
  const telling = all.filter((word) => !FILLERS.has(word));
  if (all.length === 0) return null;
  /** @param {string} word */
  const literal = (word) => word.replace('.', '\\.');
  // A short word, such as UA or CAN, must not find every word that starts so.
  const patterns = [...new Set(telling.length ? telling : all)].map((word) =>
    `${literal(stem(word))}${word.length > 3 ? '[\\p{L}\\p{N}]*' : 's?(?!\\p{L})'}`);
  const phrase = all.map(literal).join('[^\\p{L}\\p{N}]+');
  return {
    words: patterns.map((pattern) => new RegExp(START + pattern, 'iu')),
    any: new RegExp(`(${START}(?:${patterns.join('|')}))`, 'iu'),
    phrase: new RegExp(START + phrase, 'iu'),
    whole: new RegExp(`^[^\\p{L}\\p{N}]*${phrase}(?:\\.NAME)?[^\\p{L}\\p{N}]*$`, 'iu'),
  };
}

/**
 * Text with the words of the query marked.
 * @param {string} text @param {SearchQuery} query
 */
export function marked(text, { any }) {
  return text.split(any).map((part, i) => i % 2 ? html('mark', '', part) : part);
}

/**
 * @typedef {object} Passage
 * @property {string} text
 * @property {string} term what it explains, if it is a row of a table
 */

/** @param {Element} element @returns {Passage} */
export function readPassage(element) {
  const cells = element.tagName === 'TR' ? [...element.children].map(textOf) : null;
  return { text: cells ? cells.filter(Boolean).join(' · ') : textOf(element),
    term: cells ? cells[0] : '' };
}

/** @param {Element[]} body */
export const passagesIn = (body) => body.flatMap((element) =>
  element.matches(PASSAGES) ? element : [...element.querySelectorAll(PASSAGES)]);

/** @param {string} text @param {SearchQuery} query */
const shareIn = (text, { words }) => words.filter((word) => word.test(text)).length / words.length;

/**
 * The place of the passage that answers best, and how well, from 0 to 4.
 * @param {Passage[]} passages @param {SearchQuery} query
 */
export function bestPassage(passages, query) {
  const scores = passages.map(({ text, term }) => 2 * shareIn(text, query) +
    Number(query.phrase.test(text)) + Number(query.whole.test(term)));
  const score = Math.max(0, ...scores);
  return { place: Math.max(0, scores.indexOf(score)), score };
}

/** @param {string} text @param {SearchQuery} query */
function excerptOf(text, { phrase, any }) {
  const at = text.search(phrase.test(text) ? phrase : any);
  const from = at > EXCERPT_LEAD ? text.lastIndexOf(' ', at - EXCERPT_LEAD) + 1 : 0;
  const to = text.indexOf(' ', from + EXCERPT_LENGTH);
  return `${from ? '… ' : ''}${to < 0 ? text.slice(from) : `${text.slice(from, to)} …`}`;
}

/**
 * Gives the function that searches the book. Sections with all the words are found, or else those
 * with the most. Headings count first, then the best passage, then how often the words come.
 * @param {Book} book
 */
export function searcher({ pages, parts }) {
  const inOrder = new Set([...parts.flatMap(({ entries }) => entries.map(({ page }) => page)),
    ...pages]);
  const index = [...inOrder].flatMap(({ sections }) => sections).map((section) => {
    const passages = passagesIn(section.body).map(readPassage);
    return { section, passages,
      text: [section.title, ...passages.map(({ text }) => text)].join('\n') };
  });

  /** @param {SearchQuery} query */
  return (query) => {
    const found = index.filter(({ text }) => query.any.test(text)).map((entry) =>
      ({ ...entry, share: shareIn(`${entry.section.page.title}\n${entry.text}`, query) }));
    const most = Math.max(0, ...found.map(({ share }) => share));
    const nearest = found.filter(({ share }) => share === most);
    const results = nearest.map(({ section, passages, text }) => {
      const { title, page, level } = section, best = bestPassage(passages, query);
      const inTitle = shareIn(level === 1 ? `${title} ${page.name}` : title, query);
      const count = (text.split(query.any).length - 1) / 2;
      const score = 20 * Number(query.whole.test(title)) + (inTitle === 1 ? 10 : 3 * inTitle) +
        (level === 1 ? 2 : 1) * shareIn(`${page.title} ${page.name}`, query) +
        best.score + count / (count + 4);
      return { section, score,
        excerpt: passages.length ? excerptOf(passages[best.place].text, query) : '' };
    });
    return { complete: most === 1, results: results.sort((a, b) => b.score - a.score) };
  };
}
