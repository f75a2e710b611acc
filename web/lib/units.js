// From the API's SI to the units and digits that people read.
import { preference } from './preferences.js';

export const UNKNOWN = '—';

/** @param {string} symbol @param {number} scale @param {number} [decimals] @returns {Unit} */
function unit(symbol, scale, decimals, offset = 0) {
  return { symbol, scale, offset, decimals };
}

/** @type {Record<string, Unit>} */
const chosenUnits = {
  'K': unit('K', 1, 1),
  '°C': unit('°C', 1, 1, -273.15),
  '°F': unit('°F', 1.8, 1, -459.67),
  'kPa': unit('kPa', 1e-3, 2),
  'bar': unit('bar', 1e-5, 4),
  'psi': unit('psi', 1 / 6894.757293168, 3),
  'L/h': unit('L/h', 3.6e6, 1),
  'L/min': unit('L/min', 6e4, 2),
  'gal/min': unit('gal/min', 6e4 / 3.785411784, 3),
};

/**
 * By the SI symbol.
 * @type {Record<string, Unit>}
 */
const fixedUnits = {
  'kg/s': unit('g/s', 1e3, 2),
  'mol/s': unit('Nm³/h', 80.690290, 2),
  'rad/s': unit('rpm', 30 / Math.PI, 0),
  'A': unit('mA', 1e3, 2),
  'V/V': unit('mV/V', 1e3),
  'm': unit('mm', 1e3),
  'kg': unit('kg', 1, 2),
  '1/s': unit('Hz', 1),
  'kg/J': unit('g/kWh', 3.6e9, 0),
  'J/kg': unit('kJ/kg', 1e-3),
  'N m': unit('N m', 1, 1),
  'W/K': unit('W/K', 1, 2),
  'W': unit('W', 1, 0),
};

export const PERCENT = unit('%', 100, 1);
const FRACTIONS =
  /^fuel_to_|efficiency|(^|_)(closure|effectiveness|eta_power|eta_enthalpy|(gain|eta)$)/;
const TEMPERATURES = /^t(_|\d|$)/;

/**
 * The unit of a difference or an uncertainty.
 * @param {Unit} of @returns {Unit}
 */
export function difference(of) {
  return { ...of, symbol: of.symbol === '°C' ? 'K' : of.symbol, offset: 0 };
}

/**
 * The unit in which to show a quantity. Without its dimension, the name tells a temperature from
 * a difference.
 * @param {Quantity} quantity @returns {Unit}
 */
export function unitFor({ name, unit: si, dimension }) {
  if (si === 'K' || si === 'K/s') {
    const chosen = chosenUnits[preference('temperature')];
    if (si === 'K/s') return unit(`${difference(chosen).symbol}/min`, chosen.scale * 60, 2);
    const absolute = dimension ? dimension === 'temperature' : TEMPERATURES.test(name);
    return absolute ? chosen : difference(chosen);
  }
  if (si === 'Pa') return chosenUnits[preference('pressure')];
  if (si === 'm3/s') return chosenUnits[name === 'v_fuel' ? 'L/h' : preference('flow')];
  if (si === 'kg' && name.startsWith('soot')) return unit('g', 1e3, 1);
  if (si === 'kg/m3' && name.startsWith('soot')) return unit('g/L', 1, 2);
  if (name.startsWith('plant_efficiency')) return unit('%', 100, 2);
  if (!si && FRACTIONS.test(name)) return PERCENT;
  return fixedUnits[si] || unit(si.replace(/m2/, 'm²').replace(/m3/, 'm³'), 1);
}

/** @param {number} si @param {Unit} to */
export function convert(si, to) {
  return si * to.scale + to.offset;
}

/**
 * To four significant digits, unless told.
 * @param {number} value @param {number} [decimals]
 */
export function digits(value, decimals) {
  const size = Math.abs(value);
  const places = decimals !== undefined ? decimals
    : size === 0 ? 0 : Math.max(0, 3 - Math.floor(Math.log10(size)));
  const text = places > 7 || size >= 1e9 ? value.toExponential(3) : value.toFixed(places);
  return (Number(text) === 0 ? text.replace('-', '') : text).replace(/^-/, '−');
}

/**
 * The number alone.
 * @param {Maybe<number>} si @param {Unit} to
 */
export function number(si, to) {
  return si == null ? UNKNOWN : digits(convert(si, to), to.decimals);
}

/**
 * "361 W".
 * @param {Maybe<number>} si @param {Unit} to
 */
export function amount(si, to) {
  return si == null ? UNKNOWN : `${number(si, to)} ${to.symbol}`.trim();
}

/**
 * With digits added where it would otherwise read as zero.
 * @param {number} si @param {Unit} to
 */
export function fineAmount(si, to) {
  const size = Math.abs(convert(si, to));
  const needed = size > 0 ? Number(to.decimals === undefined) - Math.floor(Math.log10(size)) : 0;
  return amount(si, { ...to, decimals: Math.max(to.decimals || 0, needed) });
}

/**
 * "± 12 W", or nothing.
 * @param {Maybe<number>} u95 @param {Unit} to
 */
export function uncertainty(u95, to) {
  return u95 == null ? '' : `± ${fineAmount(u95, difference(to))}`;
}

/**
 * "+12 W".
 * @param {Maybe<number>} si @param {Unit} to
 */
export function signed(si, to) {
  const text = amount(si, difference(to));
  return si != null && si > 0 && /[1-9]/.test(text) ? `+${text}` : text;
}

/**
 * For the API: a bare number takes the unit shown beside its box.
 * @param {string} text @param {string} symbol
 */
export function typedQuantity(text, symbol) {
  const typed = text.trim().replace('−', '-');
  return /^[-+]?[\d.,]+(e[-+]?\d+)?$/i.test(typed) ? `${typed} ${symbol}`.trim() : typed;
}

/** @param {Maybe<number>} bytes */
export function dataSize(bytes) {
  if (bytes == null) return UNKNOWN;
  const step = Math.min(4, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return `${(bytes / 1000 ** step).toFixed(step ? 1 : 0)} ${['B', 'kB', 'MB', 'GB', 'TB'][step]}`;
}
