// The log from a month down to single samples, and making a trial of a span of it.
import { againstCard } from '../charts/against.js';
import { chosenSignals, signalsButton } from '../charts/choice.js';
import { addGestures } from '../charts/gestures.js';
import { spanSummary, spanText } from '../charts/span_summary.js';
import { spectrumCard } from '../charts/spectrum.js';
import { Strips } from '../charts/strips.js';
import { loadEventMarks, loadTraces, loadTrialMarks, noTraces } from '../charts/traces.js';
import { loadWaveforms, Waveforms } from '../charts/waveforms.js';
import { ask } from '../lib/actions.js';
import { send } from '../lib/api.js';
import { html, setText } from '../lib/dom.js';
import { loader } from '../lib/parts.js';
import { remember } from '../lib/place.js';
import { keep, kept } from '../lib/preferences.js';
import { dateAndTime, milliseconds, timeOfDay } from '../lib/time.js';
import { downloadButton, labelFields, trialsVersion } from '../lib/trials.js';
import { badge, button, field, iconButton, segments } from '../lib/widgets.js';

const DAY = 86400, SHORTEST = 0.02, LONGEST = 400 * DAY;
const PRESETS = [['600', '10 min'], ['3600', '1 h'], ['28800', '8 h'], [`${DAY}`, '24 h'],
  [`${7 * DAY}`, '7 d'], [`${30 * DAY}`, '30 d']];
/** In seconds: a frame or so, for spans that lie between two. */
const LEAST_MARGIN = 1;
const POINTS = 900, FOLLOW_EVERY_MS = 5000, SETTLE_MS = 120;

/**
 * Boxes for two moments, which keep their exact values until edited.
 * @param {Span} span
 */
function spanFields(span) {
  const [from, to] = [span.from, span.to].map((time) => {
    const value = dateAndTime(time).replace(' ', 'T');
    const input = html('input', { type: 'datetime-local', step: 1, required: true, value });
    const shown = input.value;
    return { input, read: () => input.value === shown ? time : Date.parse(input.value) / 1000 };
  });
  return {
    elements: [field('From', from.input), field('To', to.input)],
    read: () => ({ from: from.read(), to: to.read() }),
  };
}

/** @param {Span} span */
function makeTrial(span) {
  const labels = labelFields({}), times = spanFields(span);
  ask('Make a trial of this span', 'Make trial', [labels.elements, times.elements], async () => {
    const { id } = await send('POST', 'trials/mark', { ...labels.read(), ...times.read() });
    location.hash = `#/trials/${id}`;
  });
}

class History {
  /** @param {Rig} rig @param {Place} place @param {number} now */
  constructor(rig, place, now) {
    const { query } = place, signals = chosenSignals(rig, place);
    this.rig = rig;
    this.now = now;
    const [from, to] = ['from', 'to'].map((key) => Number(query.get(key)));
    /** Whether the span keeps up with the present. */
    this.following = !(from > 0 && to > from);
    const length = Math.min(LONGEST,
      Math.max(SHORTEST, Number(query.get('last')) || kept('history.last', 3600)));
    this.span = this.following ? { from: now - length, to: now } : { from, to };
    /** @type {Span | null} */
    this.selection = null;
    this.selects = true;
    this.timer = 0;
    this.strips = new Strips(signals);
    this.summary = spanSummary(rig, this.strips);
    /** The XY plot and the spectra, which are of the selection or else of all that is shown. */
    this.plots = new Map([['', againstCard(rig, () => this.chosenSpan())]]);
    this.plotArea = html('div', 'strips plots',
      [...this.plots.values()].map((plot) => plot.element));
    this.plotTimer = 0;
    this.traces = noTraces(this.strips.names);
    /** @type {{trials: Mark[], events: Mark[]}} */
    this.marks = { trials: [], events: [] };
    this.waveforms = new Waveforms(signals, (strip) => addGestures(strip, this));
    /** @type {Traces[]} */
    this.samples = [];
    this.log = loader(async () => {
      // A little more than is shown, so that lines run to the edges.
      /** @param {number} margin */
      const wider = (margin) =>
        ({ from: Math.max(0, this.span.from - margin), to: this.span.to + margin, points: POINTS });
      const span = wider(Math.max(this.length() / 10, LEAST_MARGIN));
      const [traces, events] = await Promise.all(
        [loadTraces(this.strips.names, span), loadEventMarks(span)]);
      return { traces, events, samples: await loadWaveforms(traces, wider(this.length() / 10)) };
    }, ({ traces, events, samples }) => {
      this.traces = traces;
      this.samples = samples;
      this.marks.events = events;
      this.draw();
      this.addSpectra(signals.filter(({ name }) => traces.series[name].fast));
      this.replot();
    });
    this.trials = loader(loadTrialMarks, (list) => {
      this.marks.trials = list;
      this.draw();
    });
    this.presets = segments('Span', PRESETS, this.following ? `${length}` : '',
      (value) => this.move({ from: this.now - Number(value), to: this.now }, true));
    this.spanButton = button('', () => this.askSpan(), 'quiet');
    this.simulated = badge('simulated', 'Simulated data', 'simulator.md');
    this.selectionText = html('span', 'grow');
    this.zoomButton = button('Zoom in', () => this.selection && this.move(this.selection));
    this.strips.strips.forEach((strip) => addGestures(strip, this));
  }

  length() {
    return this.span.to - this.span.from;
  }

  /** @returns {Span} */
  chosenSpan() {
    return this.selection || this.span;
  }

  /** @param {Signal[]} signals that have single samples */
  addSpectra(signals) {
    for (const signal of signals.filter(({ name }) => !this.plots.has(name))) {
      const spectrum = spectrumCard(this.rig, signal, () => this.chosenSpan());
      this.plots.set(signal.name, spectrum);
      this.plotArea.append(spectrum.element);
    }
  }

  replot() {
    clearTimeout(this.plotTimer);
    this.plotTimer = setTimeout(() => this.plots.forEach((plot) => plot.reload()), SETTLE_MS);
  }

  dragSelects() {
    return this.selects;
  }

  /** @param {Span} span */
  move(span, following = false) {
    if (!(span.to > span.from)) return;
    const length = Math.min(LONGEST, Math.max(SHORTEST, span.to - span.from));
    const to = Math.min(span.from + length, this.now + length / 2);
    this.span = { from: to - length, to };
    this.following = following;
    this.presets.choose(following ? `${Math.round(length)}` : '');
    this.draw();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      remember(following ? { last: Math.round(length), from: '', to: '' }
        : { last: '', from: this.span.from.toFixed(3), to: this.span.to.toFixed(3) });
      if (following) keep('history.last', Math.round(length));
      this.log.reload();
    }, SETTLE_MS);
  }

  /** @param {number} seconds */
  pan(seconds) {
    this.move({ from: this.span.from + seconds, to: this.span.to + seconds });
  }

  /** @param {number} factor */
  zoom(factor, about = (this.span.from + this.span.to) / 2) {
    const allowed = Math.min(LONGEST, Math.max(SHORTEST, this.length() * factor)) / this.length();
    this.move({ from: about - (about - this.span.from) * allowed,
      to: about + (this.span.to - about) * allowed });
  }

  /** @param {Span | null} span */
  select(span) {
    if (span !== this.selection) this.replot();
    this.selection = span;
    this.summary.select(span);
    this.strips.select(span);
    this.waveforms.select(span);
    this.zoomButton.disabled = !span;
    setText(this.selectionText, span ? spanText(span)
      : 'Drag across a chart for a span’s statistics and balance.');
    this.selectionText.classList.toggle('muted', !span);
  }

  askSpan() {
    const times = spanFields(this.span);
    ask('Go to a span', 'Show', times.elements, async () => this.move(times.read()));
  }

  draw() {
    const marks = [...this.marks.trials, ...this.marks.events];
    this.strips.show(this.traces, this.span, marks);
    this.waveforms.show(this.samples, this.span, marks);
    this.select(this.selection);
    this.simulated.hidden = !this.traces.simulated;
    const { from, to } = this.span, fraction = to - from < 10 ? milliseconds : () => '';
    setText(this.spanButton, `${dateAndTime(from)}${fraction(from)} to ` +
      (to - from < DAY / 2 ? timeOfDay : dateAndTime)(to) + fraction(to));
  }

  /** @param {Status} status */
  update(status) {
    this.now = status.time;
    const follows = this.following && !this.selection && !this.strips.pointer;
    if (follows) this.span = { from: this.now - this.length(), to: this.now };
    this.log.keepFresh('', follows ? FOLLOW_EVERY_MS : Infinity);
    this.trials.keepFresh(trialsVersion(status));
  }

  destroy() {
    clearTimeout(this.timer);
    [this.log, this.trials, this.summary, ...this.plots.values()].forEach((each) => each.stop());
    this.strips.destroy();
    this.waveforms.destroy();
  }
}

/** @type {View} */
export function historyView(rig, place, status) {
  const view = new History(rig, place, status.time), chosenSpan = () => view.chosenSpan();
  const dragMode = segments('Dragging', [['select', 'Select'], ['pan', 'Pan']], 'select', (mode) =>
  {
    view.selects = mode === 'select';
  });
  const element = html('div', 'history stack',
    html('div', 'toolbar', view.presets.element,
      html('div', 'row tight',
        iconButton('earlier', 'Earlier', () => view.pan(-view.length() / 2)),
        iconButton('later', 'Later', () => view.pan(view.length() / 2)),
        iconButton('farther', 'Longer span', () => view.zoom(2)),
        iconButton('closer', 'Shorter span', () => view.zoom(0.5))),
      dragMode.element, view.spanButton, html('span', 'grow'),
      signalsButton(rig, place, view.strips.names), view.simulated),
    view.log.problem, view.strips.element, view.waveforms.element, view.plotArea,
    html('div', 'card toolbar action-bar', view.summary.element,
      view.selectionText, view.zoomButton,
      downloadButton(() => ({ what: 'this span', query: { ...chosenSpan() } })),
      button('Make trial…', () => makeTrial(chosenSpan()), 'primary')));
  view.draw();
  return { element, update: (latest) => view.update(latest), destroy: () => view.destroy() };
}
