// The alarms in force, a row for each cause; their count; and the list of them all.
import { action, ask, openDialog } from '../lib/actions.js';
import { send } from '../lib/api.js';
import { html, region } from '../lib/dom.js';
import { feed } from '../lib/feed.js';
import { warningTopic } from '../lib/help.js';
import { isUsualName, sentence } from '../lib/names.js';
import { timeOfDay } from '../lib/time.js';
import { button, empty, field, helpLink, icon, select, warningNotices } from '../lib/widgets.js';
import { titleOf } from '../lib/words.js';

const SHELF_TIMES = ['5 min', '15 min', '1 h', '4 h', '8 h'].map((time) => [time, time]);

/** @typedef {ReturnType<typeof causesOf>[number]} Cause */

const visibleStatus = () => feed.link === 'locked' ? null : feed.status;

/**
 * What the device itself says of a failure. It is left out of banners, since it may change.
 * @param {Status} status @param {AlarmGroup} group
 */
function diagnosis({ devices }, { kind, name }) {
  return devices.map((device) => kind === 'sensor' ? device.faults[name]
    : kind === 'device' && device.name === name && device.state === 'lost' && device.last_error)
    .find(Boolean) || '';
}

/**
 * The groups with what their rows show, and nothing that changes from frame to frame.
 * @param {Maybe<Status>} status
 */
export function causesOf(status, detailed = false) {
  return !status ? [] : status.alarm_groups.map((group) => {
    const members = status.alarms.filter(({ name }) => group.alarms.includes(name));
    return { ...group,
      first_out: group.first_out && status.alarm_groups.length > 1,
      holdsPump: Boolean(status.pump && group.alarms.includes(status.pump.alarm)),
      orphan: members.some((alarm) => !alarm.in_rig_file),
      diagnosis: detailed ? diagnosis(status, group) : '',
      members: members.map(({ name, message, advice, cause, first_out: first }) =>
        ({ name, message, advice: cause === 'unknown' ? null : advice, first })) };
  });
}

/**
 * What is wrong with the rig or the logging, and has no alarm to say so.
 * @param {Maybe<Status>} status @returns {Warning[]}
 */
export function troublesOf(status) {
  if (!status || status.outdated) return [];
  const named = status.alarm_groups.map(({ kind, name }) => kind === 'device' && name);
  const lost = status.devices.filter(({ name, state }) =>
    state === 'lost' && !named.includes(name));
  const sensors = status.alarm_groups.map(({ kind, name }) => kind === 'sensor' && name);
  // Only measured channels have a raw reading. A spare one that is left open is no news.
  const broken = Object.entries(status.values).filter(([name, reading]) => 'raw' in reading &&
    reading.quality === 'fault' && isUsualName(name) && !sensors.includes(name));
  const deviceFailed = lost.length > 0 || named.some(Boolean);
  return [...status.store.warnings,
    ...lost.map(({ name }) => ({ code: 'fault',
      message: `device ${name} does not answer; check its power and its cable` })),
    ...[...status.warnings, ...status.pump ? status.pump.warnings : []].filter(({ code }) =>
      code === 'frozen' || code === 'exhaust_doubted'),
    ...(deviceFailed ? [] : broken).map(([name]) => ({ code: 'fault',
      message: `${name} gives no valid reading; check the sensor, its plug and its wiring` }))];
}

/**
 * By name, so that one that trips under the operator's finger stays unacknowledged.
 * @param {Cause[]} causes @param {string} label
 */
export function acknowledgeButton(causes, label) {
  const names = causes.flatMap((cause) => cause.acknowledged ? [] : cause.alarms);
  return names.length > 0 && button(label, action(async () => {
    await send('POST', 'alarms/acknowledge', { names });
  }));
}

/** @param {Cause} cause */
function shelfButton({ alarms: names, shelved_until: until }) {
  if (until != null) {
    return button('Unshelve', action(async () => {
      await send('POST', 'alarms/shelve', { names, duration: '0 s' });
    }));
  }
  return button('Shelve…', () => {
    const time = select(SHELF_TIMES, { name: 'shelf' }, '15 min');
    ask(`Shelve ${names.map(titleOf).join(', ')}`, 'Shelve', [html('p', '',
      'This stops the sound and the banner on every screen. The alarm still holds the pump, ',
      'drives its relay and stops a plan.'), field('For', time)],
    () => send('POST', 'alarms/shelve', { names, duration: time.value }));
  }, 'second');
}

/** @param {Cause} cause */
function stateOf({ since, present, acknowledged, shelved_until: until, orphan, holdsPump }) {
  return [timeOfDay(since), orphan ? 'no longer in the rig file, holds until acknowledged'
    : !present && 'cleared, holds until acknowledged', acknowledged && 'acknowledged',
  holdsPump && 'holds the pump', until != null && `shelved until ${timeOfDay(until)}`]
    .filter(Boolean).join(' · ');
}

/** @param {Cause} cause */
export function alarmRow(cause, detailed = false) {
  const own = cause.kind === 'alarm', quiet = cause.acknowledged || cause.shelved_until != null;
  const folded = cause.members.filter(({ name }) => !own || name !== cause.name);
  const names = folded.length > 2 ? `${folded.length} alarms`
    : folded.map(({ name }) => titleOf(name)).join(', ');
  const title = own ? titleOf(cause.name) : sentence(cause.message);
  const seen = sentence(own ? cause.message : cause.diagnosis);
  return html('div', `alarm-row ${cause.priority} ${quiet ? 'quiet' : 'new'}`,
    html('span', 'priority', icon(cause.priority === 'high' ? 'bad' : 'warning'), cause.priority),
    html('div', 'grow',
      html('p', '', html('strong', '', title, own && names && ` + ${names}`), ' ', cause.advice),
      html('p', 'since', cause.first_out && html('span', 'first-out', 'First out'),
        [stateOf(cause), seen, !own && !detailed && `trips ${names}`].filter(Boolean).join(' · ')),
      detailed && folded.length > 0 && html('ul', '', folded.map((alarm) =>
        html('li', '', html('strong', '', titleOf(alarm.name)), ' ',
          [sentence(alarm.message || ''), alarm.advice].filter(Boolean).join('. '), ' ',
          alarm.first && html('span', 'first-out', 'First out'))))),
    html('div', 'row tight', helpLink(own ? 'control.md#alarms' : warningTopic('fault')),
      acknowledgeButton([cause], 'Acknowledge'), shelfButton(cause)));
}

/** @type {(() => void) | null} */
let updateList = null;

export function openAlarmList() {
  const body = html('div', 'stack');
  const show = region(body, (/** @type {[Cause[], Warning[]]} */ [causes, troubles]) => [
    causes.length === 0 && empty('No alarm is in force.'),
    causes.map((cause) => alarmRow(cause, true)),
    warningNotices(troubles),
    html('div', 'row end', acknowledgeButton(causes, 'Acknowledge all'))]);
  updateList = () => show([causesOf(visibleStatus(), true), troublesOf(visibleStatus())]);
  updateList();
  const dialog = openDialog('Alarms', body);
  dialog.classList.add('broad');
  dialog.addEventListener('close', () => {
    updateList = null;
  });
}

/** The button that is always in sight. */
export function alarmCount() {
  const element = html('button', { type: 'button', id: 'alarm-count', onclick: openAlarmList });
  const show = region(element, (/** @type {string[]} */ [tone, main, rest]) => {
    element.className = `pill ${tone}`;
    return [icon('bell'), main, rest && html('span', 'spare', ` · ${rest}`)];
  });
  return {
    element,
    update() {
      const status = visibleStatus(), groups = status ? status.alarm_groups : [];
      const shown = groups.filter((group) => group.shelved_until == null);
      const fresh = shown.filter((group) => !group.acknowledged);
      const [main, ...rest] = [[fresh.length, 'new'], [shown.length - fresh.length, 'standing'],
        [groups.length - shown.length, 'shelved']].flatMap((pair) => pair[0] ? pair.join(' ') : []);
      element.hidden = !status;
      show([fresh.length ? `new ${fresh[0].priority}` : main ? 'warning' : 'plain',
        main || (feed.link === 'live' ? 'No alarms' : 'Unknown'), rest.join(' · ')]);
      if (updateList) updateList();
    },
  };
}
