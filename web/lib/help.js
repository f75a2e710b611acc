// Addresses in the manual. A topic is written as the manual's own links are, and
// tests/test_manual.py checks each one that the page's source names.

const OTHER_TAB = 'whrd-manual';
let typed = false;

/** @param {string} topic such as 'control.md#alarms' */
export function manualAddress(topic) {
  const [page, section] = topic.split('#');
  return `#/manual/${page.replace(/\.md$/, '')}${section ? `/${section}` : ''}`;
}

/** @param {string} code of a warning, a flag or a reading's quality */
export const warningTopic = (code) => `warnings.md#${code}`;

/** @param {string} kind of a section of the rig file @param {Maybe<string>} [driver] */
export const keysTopic = (kind, driver) => `rig-keys.md#${kind}${driver ? `.${driver}` : ''}`;

/** A tab in which work is done must not be taken for the manual. */
function claimTab() {
  if (window.name === OTHER_TAB) window.name = '';
}

/**
 * For a click on a link to the manual. It opens in another tab if leaving would lose work.
 * @param {{currentTarget: HTMLAnchorElement}} event
 */
export function spareWork({ currentTarget: link }) {
  claimTab();
  link.target = typed || document.querySelector('dialog[open]') ? OTHER_TAB : '';
}

for (const kind of ['input', 'drop']) {
  addEventListener(kind, ({ target }) => {
    if (!(target instanceof Element) || target.closest('dialog, [role="search"]')) return;
    typed = true;
    claimTab();
  });
}
addEventListener('hashchange', () => {
  typed = false;
});
