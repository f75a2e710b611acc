// The amplitude spectrum of a fast channel, with the engine's orders marked.
import { fill, html, setText } from '../lib/dom.js';
import { signalOf } from '../lib/names.js';
import { loader } from '../lib/parts.js';
import { timeOfDay } from '../lib/time.js';
import { difference, digits, fineAmount, unitFor } from '../lib/units.js';
import { card, segments } from '../lib/widgets.js';
import { wordsFor } from '../lib/words.js';
import { xyPlot } from './plot.js';
import { loadTraces } from './traces.js';

const MOST_POINTS = 10000, FEWEST_SAMPLES = 64, LONGEST_S = 4, HIGHEST_ORDER = 8;
const HERTZ = { symbol: 'Hz', scale: 1, offset: 0, decimals: 1 };

/**
 * In place, by Cooley and Tukey (1965).
 * @param {Float64Array} re of a length that is a power of two @param {Float64Array} im
 */
function transform(re, im) {
  const size = re.length;
  for (let i = 1, j = 0; i < size; i++) {
    let bit = size >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i < j) [re[i], re[j], im[i], im[j]] = [re[j], re[i], im[j], im[i]];
  }
  for (let half = 1; half < size; half *= 2) {
    for (let k = 0; k < half; k++) {
      const cos = Math.cos(Math.PI * k / half), sin = -Math.sin(Math.PI * k / half);
      for (let a = k, b = k + half; a < size; a += 2 * half, b += 2 * half) {
        const x = re[b] * cos - im[b] * sin, y = re[b] * sin + im[b] * cos;
        [re[a], im[a], re[b], im[b]] = [re[a] + x, im[a] + y, re[a] - x, im[a] - y];
      }
    }
  }
}

/**
 * Peak amplitudes under a Hann window. Padding fourfold keeps a tone between bins within 1 %.
 * @param {number[]} samples @param {number} rate Hz
 */
function amplitudes(samples, rate) {
  const count = samples.length, size = 4 * 2 ** Math.ceil(Math.log2(count));
  const mean = samples.reduce((sum, value) => sum + value) / count;
  const re = new Float64Array(size), im = new Float64Array(size);
  samples.forEach((value, i) => {
    re[i] = (value - mean) * (1 - Math.cos(2 * Math.PI * i / count));
  });
  transform(re, im);
  return Array.from({ length: size / 2 },
    (_, k) => ({ x: k * rate / size, y: 2 * Math.hypot(re[k], im[k]) / count }));
}

/**
 * The longest stretch of known samples with no gap in it.
 * @param {number[]} time @param {(number | null)[]} values
 */
function unbroken(time, values) {
  const steps = time.slice(1).map((each, i) => each - time[i]).sort((a, b) => a - b);
  const usual = steps[steps.length >> 1];
  let best = [0, 0];
  for (let i = 0, start = 0; i < time.length; i++) {
    if (values[i] === null) start = i + 1;
    else if (i > start && Math.abs(time[i] - time[i - 1] - usual) > usual / 2) start = i;
    if (i + 1 - start > best[1] - best[0]) best = [start, i + 1];
  }
  return { time: time.slice(...best), samples: values.slice(...best).map(Number) };
}

/**
 * Single samples from the middle of a span, which is shortened until no bucket holds two.
 * @param {string} name @param {Span} span
 */
async function loadSamples(name, { from, to }) {
  const middle = (from + to) / 2;
  for (let length = Math.min(LONGEST_S, to - from); ; length /= 4) {
    const { time, series } = await loadTraces([name],
      { from: middle - length / 2, to: middle + length / 2, points: MOST_POINTS, fast: 1 });
    const { min, mean, max } = series[name];
    if (length < 1e-3 || min.every((least, i) => least === max[i])) return unbroken(time, mean);
  }
}

/**
 * Revolutions a second over a span; 0 if unknown.
 * @param {Rig} rig @param {Span} span
 */
async function loadSpeed(rig, { from, to }) {
  if (!signalOf(rig, 'speed')) return 0;
  const { series } = await loadTraces(['speed'], { from: from - 0.5, to: to + 0.5, points: 20 });
  const known = series.speed.mean.flatMap((value) => value === null ? [] : value);
  return known.reduce((sum, value) => sum + value / known.length, 0) / (2 * Math.PI);
}

/** @param {Rig} rig @param {Signal} signal @param {() => Span} span */
export function spectrumCard(rig, signal, span) {
  const plot = xyPlot(260), note = html('p', 'muted'), range = html('span');
  const unit = difference(unitFor(signal));
  const source = loader(async () => {
    const { time, samples } = await loadSamples(signal.name, span());
    if (samples.length < FEWEST_SAMPLES) return null;
    const from = time[0], to = time[time.length - 1];
    return { from, to, points: amplitudes(samples, (samples.length - 1) / (to - from)),
      speed: await loadSpeed(rig, { from, to }) };
  }, (loaded) => {
    plot.element.hidden = !loaded;
    fill(range);
    if (!loaded) return setText(note, 'The middle of this span has too few samples.');
    const { from, to, points, speed } = loaded;
    const peak = points.reduce((a, b) => b.y > a.y ? b : a), turning = speed > 1;
    const order = turning ? `, order ${digits(peak.x / speed, 2)} at ${Math.round(60 * speed)} rpm`
      : '. Orders need a turning engine’s speed';
    setText(note, `Strongest: ${fineAmount(peak.y, unit)} at ${digits(peak.x, 1)} Hz${order}. ` +
      `From ${digits(to - from, 2)} s at ${timeOfDay(from)}, with a Hann window.`);
    const orders = points.filter(({ x }) => x <= (HIGHEST_ORDER + 0.25) * speed);
    /** @param {string} choice */
    const draw = (choice) => plot.show({
      x: { label: 'Frequency', unit: HERTZ, tight: true },
      y: { label: 'Amplitude', unit, tight: true },
      series: [{ colour: 'exhaust', thin: true, points: choice === 'all' ? points : orders }],
      // A four-stroke cylinder fires every second turn, hence the half orders.
      marks: Array.from({ length: turning ? 2 * HIGHEST_ORDER : 0 },
        (_, i) => ({ x: speed * (i + 1) / 2, text: i % 2 ? `${(i + 1) / 2}×` : '' })) });
    if (turning) {
      fill(range, segments('Frequencies', [['orders', 'Orders'], ['all', 'All']], 'orders', draw)
        .element);
    }
    return draw(turning ? 'orders' : 'all');
  });
  return { ...source, element: card(`Spectrum of ${wordsFor(signal.name)}`, range,
    source.problem, plot.element, note) };
}
