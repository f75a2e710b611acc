// The manual as the daemon serves it: pages made of sections, with links that work in the viewer.
import { html, setAttributes } from '../lib/dom.js';
import { manualAddress } from '../lib/help.js';

const FOLDER = 'docs/', BOOK = `${FOLDER}manual.html`;

/** @param {Node} node */
export const textOf = (node) => (node.textContent || '').replace(/\s+/g, ' ').trim();

/**
 * GitHub's anchor for a heading. One that is `taken` gets a number.
 * @param {string} title @param {Set<string>} taken
 */
function anchorFor(title, taken) {
  const plain = title.toLowerCase().replace(/[^\p{L}\p{M}\p{Nd}\p{Nl}_ -]/gu, '')
    .replace(/ /g, '-');
  let anchor = plain;
  for (let count = 1; taken.has(anchor); count++) anchor = `${plain}-${count}`;
  taken.add(anchor);
  return anchor;
}

/** @param {Element} link @param {string} page that holds it */
function redirect(link, page) {
  const target = link.getAttribute('href') || '';
  if (/^([\w-]+\.md)?(#|$)/.test(target)) {
    link.setAttribute('href', manualAddress(target.startsWith('#') ? page + target : target));
    // The reader sees no files here, so a page goes by its title.
    const named = /^([\w-]+)\.md$/.exec(textOf(link));
    const title = named && link.ownerDocument.querySelector(`[id="${named[1]}"] > h1`);
    if (title) link.textContent = textOf(title);
  } else if (/^(\w+:|(\.\.\/examples\/)?[^/]+$)/.test(target)) {
    setAttributes(link, { href: target.includes(':') ? target : FOLDER + target,
      target: '_blank', rel: 'noreferrer' });
  } else {
    // The source is not built into the daemon.
    link.replaceWith(html('span', { title: `In whrd’s source: ${target.replace('../', '')}` },
      [...link.childNodes]));
  }
}

/** @param {Element} article @returns {ManualPage} */
function readPage(article) {
  const name = article.id, taken = new Set();
  article.querySelectorAll('a').forEach((link) => redirect(link, name));
  article.querySelectorAll('img').forEach((image) =>
    image.setAttribute('src', FOLDER + image.getAttribute('src')));
  /** @type {ManualPage} */
  const page = { name, title: name, article, sections: [] };
  for (const element of article.children) {
    if (/^H\d$/.test(element.tagName)) {
      const title = textOf(element), code = element.querySelector('code');
      const anchor = anchorFor(title, taken);
      // Not an id, which the dashboard's own might clash with.
      setAttributes(element, { 'data-anchor': anchor, tabindex: -1 });
      const [subject = ''] = (code && title.startsWith(textOf(code)) && /[\w-]+/.exec(title)) || [];
      page.sections.push({ page, title, anchor, subject, level: Number(element.tagName[1]),
        body: [] });
    } else if (page.sections.length) {
      page.sections[page.sections.length - 1].body.push(element);
    }
  }
  if (page.sections.length) page.title = page.sections[0].title;
  return page;
}

/**
 * The headings of index.md, each with the pages that its list names.
 * @param {ManualPage[]} pages @returns {Book['parts']}
 */
function readContents(pages) {
  const index = pages.find(({ name }) => name === 'index');
  return (index ? index.sections.slice(1) : []).map(({ title, body }) => ({
    title,
    entries: body.flatMap((element) => [...element.querySelectorAll('li')]).flatMap((item) => {
      const link = item.querySelector('a');
      const page = link &&
        pages.find(({ name }) => manualAddress(name) === link.getAttribute('href'));
      return link && page ? { page, label: textOf(link) } : [];
    }),
  })).filter(({ entries }) => entries.length > 0);
}

/**
 * Null if it cannot be had. While the daemon is away, the browser's copy will do.
 * @returns {Promise<Book | null>}
 */
export async function fetchBook() {
  for (const cache of /** @type {RequestCache[]} */ (['default', 'force-cache'])) {
    const text = await fetch(BOOK, { cache }).then((reply) => reply.ok ? reply.text() : '')
      .catch(() => '');
    if (!text) continue;
    // This markup is the build's own, and holds nothing of a user's.
    const pages = [...new DOMParser().parseFromString(text, 'text/html').body.children]
      .map(readPage);
    return { pages, parts: readContents(pages) };
  }
  return null;
}

/**
 * By its anchor, or else by the name in code that its heading starts with. A word after a point
 * chooses among several of that name: "device.modbus" is [device] with that driver, if it has keys.
 * @param {ManualPage} page @param {string} wanted
 */
export function findSection({ sections }, wanted) {
  const [subject, word] = wanted.split('.');
  const named = sections.filter((section) => section.subject === subject);
  return sections.find(({ anchor }) => anchor === wanted) ||
    named.find(({ title }) => title.split(/[^\w-]+/).includes(word)) || named[0];
}
