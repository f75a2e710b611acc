// What must be seen from every view: a lost connection, the most urgent alarms, and other trouble.
import { html, region } from '../lib/dom.js';
import { feed } from '../lib/feed.js';
import { warningTopic } from '../lib/help.js';
import { sentence } from '../lib/names.js';
import { timeOfDay } from '../lib/time.js';
import { button, explained } from '../lib/widgets.js';
import { acknowledgeButton, alarmRow, causesOf, openAlarmList, troublesOf } from './alarm_list.js';

/** More would push the controls off a laptop's screen just when they are needed. */
const MOST_ROWS = 2;

function linkTrouble() {
  const last = feed.status ? ` The last values came at ${timeOfDay(feed.status.time)}.` : '';
  if (feed.link === 'lost') return ['Connection lost.', `${last} Commands are off. Trying again…`];
  if (feed.link === 'stalled') return ['No new data.', ` The daemon is not sampling.${last}`];
  return null;
}

/** @param {import('./alarm_list.js').Cause[]} causes */
function alarmBanners(causes) {
  const more = causes.length - MOST_ROWS;
  const several = causes.filter(({ acknowledged }) => !acknowledged).length > 1;
  return [html('div', 'grow', causes.slice(0, MOST_ROWS).map((cause) => alarmRow(cause))),
    (several || more > 0) && html('div', 'all-alarms',
      several && acknowledgeButton(causes, 'Acknowledge all'),
      button(more > 0 ? `${more} more…` : 'Details…', openAlarmList))];
}

/** @param {Warning[]} troubles */
function troubleBanner([first, ...rest]) {
  const element = first && explained(warningTopic(first.code), 'warning', sentence(first.message));
  if (rest.length) element.append(button(`${rest.length} more…`, openAlarmList, 'quiet'));
  return element;
}

export function banners() {
  const [link, alarms, other] = ['link-trouble', 'alarms', 'other-trouble'].map((id) =>
    html('div', { id, role: 'alert', class: 'banners' }));
  const showLink = region(link, (/** @type {string[] | null} */ words) =>
    words && explained('troubleshooting.md', 'alarm', html('strong', '', words[0]), words[1]));
  const showAlarms = region(alarms, alarmBanners), showOther = region(other, troubleBanner);
  return {
    link,
    element: html('div', '', alarms, other),
    update() {
      const status = feed.link === 'locked' ? null : feed.status;
      showLink(linkTrouble());
      showAlarms(causesOf(status).filter((cause) => cause.shelved_until == null));
      showOther(troublesOf(status));
    },
  };
}
