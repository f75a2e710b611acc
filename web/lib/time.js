// Moments, in the browser's time zone, and durations. All arguments are in seconds.
import { UNKNOWN } from './units.js';

/** @param {number} part */
const twoDigits = (part) => String(part).padStart(2, '0');

/**
 * "14:03:27".
 * @param {number} time
 */
export function timeOfDay(time) {
  const date = new Date(Math.round(time * 1000));
  return [date.getHours(), date.getMinutes(), date.getSeconds()].map(twoDigits).join(':');
}

/**
 * ".250", to follow a time of day.
 * @param {number} time
 */
export function milliseconds(time) {
  return `.${String(new Date(Math.round(time * 1000)).getMilliseconds()).padStart(3, '0')}`;
}

/**
 * "2026-03-04 14:03:27", which no locale misreads.
 * @param {Maybe<number>} time
 */
export function dateAndTime(time) {
  if (time == null) return UNKNOWN;
  const date = new Date(Math.round(time * 1000));
  const day = [date.getFullYear(), date.getMonth() + 1, date.getDate()].map(twoDigits).join('-');
  return `${day} ${timeOfDay(time)}`;
}

/**
 * "4:07" or "1:04:07".
 * @param {Maybe<number>} seconds
 */
export function stopwatch(seconds) {
  if (seconds == null) return UNKNOWN;
  const whole = Math.max(0, Math.round(seconds));
  const hours = Math.floor(whole / 3600), minutes = Math.floor(whole / 60) % 60;
  return `${hours ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(whole % 60)}`;
}

/**
 * "40 s", "12 min", "3.5 h".
 * @param {number} seconds
 */
export function roughDuration(seconds) {
  if (seconds < 0.95) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 90) return `${Number(seconds.toFixed(seconds < 10 ? 1 : 0))} s`;
  if (seconds < 5400) return `${Math.round(seconds / 60)} min`;
  if (seconds < 172800) return `${Number((seconds / 3600).toFixed(1))} h`;
  return `${Number((seconds / 86400).toFixed(1))} days`;
}
