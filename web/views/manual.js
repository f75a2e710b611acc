// The manual: #/manual/PAGE/SECTION, with ?q= for a search and ?mark= for the words to mark.
// It needs no rig and no token, and outlasts a change of either.
import { fill, html, setText } from '../lib/dom.js';
import { currentPlace, remember } from '../lib/place.js';
import { button, empty, notice, textInput } from '../lib/widgets.js';
import { fetchBook, findSection } from '../manual/book.js';
import { drawContents, drawNeighbours, drawPage, drawResults } from '../manual/pages.js';
import { bestPassage, passagesIn, readPassage, readQuery, searcher } from '../manual/search.js';

const TYPING_MS = 150, LONGEST_SEARCH = 200;
const narrow = matchMedia('(max-width: 900px)');

const toTop = () => scrollTo(0, 0);

/** @param {string} what */
const absent = (what) => notice('warning', `The manual has no ${what}. Try a search.`);

/**
 * Brings a section into sight, and the passage that a search found in it.
 * @param {HTMLElement} heading @param {import('../manual/search.js').SearchQuery | null} query
 */
function jumpTo(heading, query) {
  heading.scrollIntoView();
  if (!query || heading.querySelectorAll('mark').length >= query.words.length) return;
  const body = [];
  for (let next = heading.nextElementSibling; next && !next.matches('[data-anchor]');
    next = next.nextElementSibling) body.push(next);
  const passages = passagesIn(body);
  const best = passages[bestPassage(passages.map(readPassage), query).place];
  const mark = best && best.querySelector('mark');
  if (mark && mark.getBoundingClientRect().bottom > 0.8 * innerHeight)
    mark.scrollIntoView({ block: 'center' });
}

/**
 * Fills `body` with a page.
 * @param {Book} book @param {Place} place @param {HTMLElement} body
 */
function showPage(book, { item, section: wanted, query }, body) {
  const page = book.pages.find(({ name }) => name === (item || 'index'));
  const section = page && wanted ? findSection(page, wanted) : null;
  const marks = readQuery(query.get('mark') || '');
  fill(body, !page ? absent(`page “${item}”`)
    : [wanted && !section && absent(`section “${wanted}” on this page`), drawPage(page, marks),
      drawNeighbours(book, page)]);
  /** @type {HTMLElement | null} */
  const heading = body.querySelector(`[data-anchor${section ? `="${section.anchor}"` : ''}]`);
  if (heading && section) heading.classList.add('target');
  return { page, heading, jump: () => heading && section ? jumpTo(heading, marks) : toTop() };
}

/**
 * Keeps the reader's place with each step of the browser's history, for Back and Forward.
 * @param {() => boolean} isShown
 */
function placeKeeper(isShown) {
  /** @type {Map<number, number>} */
  const heights = new Map();
  const step = () => history.state && history.state.step;
  addEventListener('scroll', () => isShown() && step() && heights.set(step(), scrollY));
  /** Goes back to the place, and says whether there was one. */
  return () => {
    history.scrollRestoration = 'manual';
    if (!step()) history.replaceState({ step: Math.random() }, '');
    const height = heights.get(step());
    if (height !== undefined) scrollTo(0, height);
    return height !== undefined;
  };
}

/** @param {() => void} beforeJump lets the page measure what a section must stay clear of */
export function manualView(beforeJump) {
  const box = textInput({ type: 'search', name: 'search', placeholder: 'Search the manual',
    'aria-label': 'Search the manual', maxlength: LONGEST_SEARCH, oninput() {
      clearTimeout(timer);
      timer = setTimeout(searchNow, TYPING_MS);
    } });
  const list = html('div', { role: 'navigation', 'aria-label': 'Contents of the manual' });
  const contents = html('details', 'contents', html('summary', '', 'Contents'), list);
  const summary = html('p', { class: 'found', role: 'status' }), body = html('div', 'stack');
  const element = html('div', { class: 'manual', onclick },
    html('div', 'manual-side', html('form', { role: 'search', onsubmit }, box), contents),
    html('div', 'card manual-text', summary, body));
  const returnToPlace = placeKeeper(() => element.isConnected && drawn === location.hash);
  /** @type {{book: Book, search: ReturnType<typeof searcher>} | null} */
  let loaded = null;
  /** The address that is shown. */
  let drawn = '', title = '', timer = 0;

  function searchNow() {
    clearTimeout(timer);
    if (!element.isConnected) return;
    // So that Back leads to the page that was being read.
    if (!currentPlace().query.has('q')) history.pushState(null, '');
    remember({ q: box.value.trim(), mark: '' });
    show();
  }

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    searchNow();
    const first = body.querySelector('.results a');
    if (first instanceof HTMLElement) first.focus();
  }

  /** @type {Handler} */
  function onclick({ target }) {
    // A link to the address that is shown raises no hashchange.
    const link = target.closest('a');
    if (!link || link.getAttribute('href') !== location.hash) return;
    history.replaceState(null, '');
    show();
  }

  async function load() {
    fill(body, empty('Opening the manual…'));
    const book = await fetchBook();
    if (!book) {
      fill(body, empty('The daemon did not answer. The same pages are in docs/ of the source, ',
        'and in /usr/share/doc/whrd/docs. ', button('Try again', load)));
      return;
    }
    loaded = { book, search: searcher(book) };
    if (element.isConnected) show();
  }

  function show() {
    if (!loaded) return void load();
    const place = currentPlace(), text = (place.query.get('q') || '').slice(0, LONGEST_SEARCH);
    const query = readQuery(text);
    const found = query && drawResults(loaded.search(query), query, text);
    if (text !== box.value.trim()) box.value = text || place.query.get('mark') || '';
    contents.open = !narrow.matches;
    setText(summary, found ? found.summary : '');
    if (found) fill(body, found.list);
    const { page = null, heading = null, jump = toTop } =
      found ? {} : showPage(loaded.book, place, body);
    title = page ? page.title : '';
    if (heading && document.activeElement !== box) heading.focus({ preventScroll: true });
    fill(list, drawContents(loaded.book, page));
    const current = list.querySelector('[aria-current]');
    if (current && !narrow.matches) current.scrollIntoView({ block: 'nearest' });
    drawn = location.hash;
    const settle = returnToPlace() ? returnToPlace : jump;
    beforeJump();
    settle();
    // An image has no height until it has come.
    body.querySelectorAll('img').forEach((image) => image.complete ||
      image.addEventListener('load', () => image.isConnected && settle()));
  }

  narrow.addEventListener('change', () => (contents.open = !narrow.matches));
  return { element, show, title: () => title };
}
