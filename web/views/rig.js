// The state of the rig itself: devices, raw readings, alarms, the disk and the event log.
import { get } from '../lib/api.js';
import { fill, html, region, setText } from '../lib/dom.js';
import { labelOf, sentence } from '../lib/names.js';
import { loader, together } from '../lib/parts.js';
import { dateAndTime, roughDuration } from '../lib/time.js';
import {
  amount, dataSize, difference, fineAmount, unitFor, UNKNOWN,
} from '../lib/units.js';
import { badge, card, empty, facts, liveReadouts, select, table } from '../lib/widgets.js';
import { capital, titleOf, wordsFor } from '../lib/words.js';
import { calibrationCard } from './calibration.js';

const REFRESH_MS = 3000, EVENTS_SHOWN = 200;
const EVENT_KINDS = ['operator', 'alarm', 'device', 'trial', 'note', 'pump', 'plan', 'system'];

/** @type {Record<string, Tone>} */
const TONES = {
  online: 'good', ok: 'good', normal: 'good', starting: 'waiting', pending: 'waiting',
  acknowledged: 'warning', latched: 'warning', warning: 'warning', unknown: 'plain',
};

/** @param {string} state @param {string} topic in the manual */
const stateBadge = (state, topic) => badge(TONES[state] || 'bad',
  state === 'ok' ? 'Logging' : sentence(state), topic);

/** @returns {Part} */
function devicesPart() {
  const body = html('div');
  const show = region(body, (/** @type {Device[]} */ devices) => devices.length === 0
    ? empty('This rig polls no devices.')
    : table(['Device', 'State', '~Driver', '#Rate', '~#Scans', '~#Missed', '#Errors', 'Last error'],
      devices.map((device) => [html('strong', '', device.name),
        stateBadge(device.state, 'devices.md'),
        [device.driver, ' ', html('code', '', device.address)], `${device.rate_Hz} Hz`,
        `${device.scans}`, `${device.missed}`, `${device.errors}`,
        html('div', device.errors || Object.keys(device.faults).length ? 'wrap' : '',
          device.last_error || UNKNOWN,
          Object.entries(device.faults).map(([name, fault]) =>
            html('p', '', `${name}: ${fault}`)))])));
  return {
    element: card('Devices', null, body),
    update: ({ devices, outdated }) =>
      show(devices.map((device) => outdated ? { ...device, state: 'unknown' } : device)),
  };
}

/** @returns {Part} */
function storePart() {
  const aside = html('span'), body = html('div');
  const showState = region(aside, (/** @type {string} */ state) => stateBadge(state, 'storage.md'));
  const showFacts = region(body, facts);
  return {
    element: card('Database and disk', aside, body),
    update({ store, outdated }) {
      showState(outdated ? 'unknown' : store.state);
      showFacts([['Free on the disk', dataSize(store.free_B)], ['Database', dataSize(store.size_B)],
        ['Write-ahead log', dataSize(store.wal_B)], ['Records dropped', `${store.dropped}`]]);
    },
  };
}

/** @param {Rig} rig @returns {Part} */
function readingsPart(rig) {
  const readouts = liveReadouts(rig);
  const inputs = rig.signals.filter(({ kind }) => /measured|typed|control/.test(kind));
  const others = rig.signals.filter((signal) => !inputs.includes(signal));
  const raws = inputs.map(() => html('span'));
  /** @param {Signal} signal */
  const names = (signal) => [labelOf(signal), html('code', '', signal.name)];
  return {
    element: card('Readings', null,
      table(['Channel', '~Name', '~Source', '#Raw', '~#Offset', '#Value'],
        inputs.map((signal, i) => [
          ...names(signal), signal.source, raws[i],
          signal.trim ? fineAmount(signal.trim, difference(unitFor(signal))) : '',
          readouts.add(signal.name)])),
      html('details', '', html('summary', '', 'Computed and estimated'),
        table(['Signal', '~Name', '#Value'], others.map((signal) =>
          [...names(signal), readouts.add(signal.name)])))),
    update(status) {
      readouts.update(status);
      inputs.forEach(({ name, kind, raw_unit: rawUnit }, i) => {
        const { raw } = status.values[name] || {};
        setText(raws[i], kind !== 'measured' ? '' : raw == null ? UNKNOWN
          : `${Number(raw.toPrecision(7))} ${rawUnit || ''}`);
      });
    },
  };
}

/** @param {Rig} rig @param {Alarm} alarm */
function limitsOf(rig, { channel, unit: si, high, low }) {
  const level = rig.signals.find((signal) => signal.name === channel && signal.unit === si);
  const unit = unitFor(level || { name: channel, unit: si });
  const limits = [low != null && `below ${amount(low, unit)}`,
    high != null && `above ${amount(high, unit)}`]
    .filter(Boolean).join(' or ');
  return limits ? `${level ? 'is' : 'changes at a rate'} ${limits}` : 'is unknown';
}

/** @param {Rig} rig @returns {Part} */
function alarmsPart(rig) {
  const body = html('div', 'perishable');
  const source = loader(() => get('alarms'), (/** @type {Alarm[]} */ alarms) =>
    fill(body, alarms.length === 0 ? empty('The rig file sets no alarms.')
    : table(['Alarm', 'Trips when', '~Priority', 'State'], alarms.map((alarm) => [
      html('span', 'wrap', titleOf(alarm.name)),
      html('span', 'wrap', `${capital(wordsFor(alarm.channel))} ${limitsOf(rig, alarm)}`),
      capital(alarm.priority),
      [stateBadge(alarm.state, 'control.md#alarms'),
        alarm.shelved_until != null && badge('plain', 'Shelved')]]))));
  return {
    element: card('Alarms', null, source.problem, body),
    update: ({ alarms }) => source.keepFresh(alarms.map(({ state }) => state).join(), REFRESH_MS),
    destroy: source.stop,
  };
}

/** @param {Span & {source: string | null, reason: string}} gap @returns {LogEvent} */
function gapEvent({ from, to, source, reason }) {
  return { time: from, level: 'warning', kind: 'gap',
    message: `${roughDuration(to - from)} missing${source ? ` from ${source}` : ''}: ${reason}` };
}

/** @returns {Part} */
function logPart() {
  const body = html('div', { class: 'event-log long', tabindex: 0 });
  const kind = select([['', 'All events'], ...EVENT_KINDS.map((each) => [each, sentence(each)])],
    { 'aria-label': 'Kind of event', onchange: () => source.reload() });
  const show = region(body, (/** @type {LogEvent[]} */ events) => events.length === 0
    ? empty('Nothing has been logged.')
    : table(['Time', '~Kind', 'Event'], events.map((event) => [dateAndTime(event.time),
      event.level === 'info' ? badge('plain', event.kind)
      : badge(TONES[event.level] || 'bad', event.kind), html('span', 'wrap', event.message)])));
  const source = loader(
    () => get('log', { limit: EVENTS_SHOWN, ...kind.value ? { kind: kind.value } : {} }),
    ({ events, gaps }) => show([...events.reverse(), ...kind.value ? [] : gaps.map(gapEvent)]
      .sort((a, b) => b.time - a.time)));
  return {
    element: card('Event log', kind, source.problem, body),
    update: () => source.keepFresh('', REFRESH_MS),
    destroy: source.stop,
  };
}

/** @type {View} */
export function rigView(rig) {
  return together('stack', [devicesPart(), together('columns uneven', [readingsPart(rig),
    together('stack', [storePart(), { element: calibrationCard(rig) }, alarmsPart(rig)])]),
  logPart()]);
}
