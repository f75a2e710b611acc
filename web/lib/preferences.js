// This browser's choices of theme, units, sound and charts.

const KEY = 'whrd.preferences';

/**
 * The first of each is the default.
 * @type {Record<string, string[]>}
 */
export const choices = {
  theme: ['auto', 'light', 'dark'],
  temperature: ['°C', 'K', '°F'],
  pressure: ['kPa', 'bar', 'psi'],
  flow: ['L/h', 'L/min', 'gal/min'],
  sound: ['off', 'on'],
};

/** @returns {Record<string, any>} */
function load() {
  try {
    return Object.assign({}, JSON.parse(localStorage.getItem(KEY) || '{}'));
  } catch (error) {
    return {};
  }
}

const chosen = load();
const darkSystem = matchMedia('(prefers-color-scheme: dark)');

/** @param {string} name */
export function preference(name) {
  return choices[name].includes(chosen[name]) ? chosen[name] : choices[name][0];
}

function apply() {
  const theme = preference('theme');
  document.documentElement.dataset.theme =
    theme !== 'auto' ? theme : darkSystem.matches ? 'dark' : 'light';
  dispatchEvent(new Event('preferences'));
}

/**
 * Raises `preferences` on the window.
 * @param {string} name @param {string} value
 */
export function setPreference(name, value) {
  keep(name, value);
  apply();
}

darkSystem.addEventListener('change', apply);
apply();

/**
 * What this browser has kept under a name, or the fallback if that is nothing of its type.
 * @template Value
 * @param {string} name @param {Value} fallback @returns {Value}
 */
export function kept(name, fallback) {
  const value = chosen[name];
  return value != null && typeof value === typeof fallback &&
    Array.isArray(value) === Array.isArray(fallback) ? value : fallback;
}

/**
 * What another tab has kept meanwhile is left as it is.
 * @param {string} name @param {unknown} value
 */
export function keep(name, value) {
  chosen[name] = value;
  try {
    localStorage.setItem(KEY, JSON.stringify({ ...load(), [name]: value }));
  } catch (error) {
    // Where storage is blocked, the choice lasts as long as the page.
  }
}
