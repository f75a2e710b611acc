// Strip charts that share one span of time, one cursor and one selection.
import { html } from '../lib/dom.js';
import { labelOf } from '../lib/names.js';
import { expanderPorts } from '../lib/plant.js';
import { dateAndTime, milliseconds, timeOfDay } from '../lib/time.js';
import { unitFor } from '../lib/units.js';
import { Strip } from './strip.js';

/** The share of the span within which the cursor finds an entry or a mark. */
const REACH = 0.015;
/** In pixels: the cursor is drawn to a spike this near. */
const SPIKE_REACH = 6;
const USUAL = /^([tp]_(ex|wf)_(in|out)|q_ex|q_wf|q_model|m_ex|m_wf|plant_q_in|plant_w_net)$/;
/** For a rig with none of the usual signals. */
const MOST_UNUSUAL = 8;

/** @type {Record<string, string>} */
const TITLES = {
  'power': 'Heat rates', 'temperature': 'Temperatures', 'pressure': 'Pressures',
  'mass flow': 'Flows',
};

/**
 * The signals that are charted until others are chosen.
 * @param {Signal[]} signals @param {Maybe<Plant>} plant
 */
export function usualSignals(signals, plant) {
  const ports = expanderPorts(plant).flatMap(({ t, p }) => [t, p]);
  const usual = signals.filter(({ name }) => USUAL.test(name) || ports.includes(name));
  return usual.some(({ kind }) => kind === 'measured') ? usual
    : signals.filter(({ kind }) => kind === 'measured' || kind === 'typed').slice(0, MOST_UNUSUAL);
}

/**
 * A chart for each dimension and unit, the usual four first.
 * @param {Signal[]} signals
 */
function groupSignals(signals) {
  /** @type {Map<string, Signal[]>} */
  const groups = new Map();
  const order = Object.keys(TITLES);
  /** @param {Signal} signal */
  const rank = ({ dimension }) => dimension in TITLES ? order.indexOf(dimension) : order.length;
  for (const signal of [...signals].sort((a, b) => rank(a) - rank(b))) {
    const symbol = unitFor(signal).symbol;
    const key = symbol ? `${signal.dimension} ${symbol}` : signal.name;
    groups.set(key, [...groups.get(key) || [], signal]);
  }
  return [...groups.values()].map((members) => ({
    title: TITLES[members[0].dimension] || members.map(labelOf).join(', '),
    signals: members,
  }));
}

export class Strips {
  /** @param {Signal[]} signals @param {string} [title] in place of the charts' own */
  constructor(signals, title) {
    this.names = signals.map(({ name }) => name);
    this.strips = groupSignals(signals).map((group) =>
      new Strip({ ...group, title: title || group.title }));
    this.element = html('div', 'strips', this.strips.map(({ element }) => element));
    /** @type {{strip: Strip, x: number} | null} */
    this.pointer = null;
    /**
     * What the legends show while there is no cursor.
     * @type {Status | null}
     */
    this.latest = null;
    /**
     * Of the selection, which take their place.
     * @type {Maybe<Record<string, Statistics>>}
     */
    this.statistics = null;
    for (const strip of this.strips) {
      strip.surface.addEventListener('pointermove', ({ clientX }) => this.point(strip, clientX));
      strip.surface.addEventListener('pointerleave', () => this.point(null, 0));
    }
  }

  /** @param {Traces} traces @param {Span} span @param {Mark[]} marks */
  show(traces, span, marks) {
    this.strips.forEach((strip) => strip.show(traces, span, marks));
    this.showValues();
  }

  /** @param {Maybe<Span>} span */
  select(span) {
    this.strips.forEach((strip) => strip.place(strip.selection, span));
  }

  /** @param {Strip | null} strip @param {number} x */
  point(strip, x) {
    this.pointer = strip && { strip, x };
    this.showValues();
  }

  /** @param {Maybe<Record<string, Statistics>>} statistics */
  showStatistics(statistics) {
    this.statistics = statistics;
    this.showValues();
  }

  showValues() {
    const { latest, statistics } = this, pointer = statistics ? null : this.pointer;
    const shown = pointer && pointer.strip.shown;
    this.element.classList.toggle('without-values', !shown && !latest && !statistics);
    if (!pointer || !shown) {
      for (const strip of this.strips) {
        strip.place(strip.cursor, null);
        strip.showValues((name) => statistics ? statistics[name]
          : latest && { mean: (latest.values[name] || {}).value },
        statistics ? 'Means of the selection' : '');
      }
      return;
    }
    const { traces, span, marks } = shown;
    const wanted = pointer.strip.timeAt(pointer.x), length = span.to - span.from;
    const distances = traces.time.map((time) => Math.abs(time - wanted));
    const nearest = Math.min(...distances);
    const reach = SPIKE_REACH * length / pointer.strip.surface.clientWidth;
    const spike = pointer.strip.spikes.find((each) => distances[each.row] < reach);
    const row = spike ? spike.row
      : nearest < Math.max(REACH * length, 1) ? distances.indexOf(nearest) : -1;
    const time = row < 0 ? wanted : traces.time[row];
    if (isNaN(time)) return;
    const notes = marks.filter(({ from, to }) =>
      wanted > from - REACH * length && wanted < to + REACH * length).map(({ text }) => text);
    const moment = length > 43200 ? dateAndTime(time)
      : timeOfDay(time) + (length < 120 ? milliseconds(time) : '');
    for (const strip of this.strips) {
      strip.place(strip.cursor, { from: time, to: time });
      strip.showValues((name) => {
        const { min, mean, max } = traces.series[name];
        return { min: min[row], mean: mean[row], max: max[row] };
      }, [moment, ...notes].join(' · '));
    }
  }

  destroy() {
    this.strips.forEach((strip) => strip.destroy());
  }
}
