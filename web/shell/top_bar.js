// The rig's name, the views, the state of the connection, and the settings.
import { openDialog, signIn, signOut, action } from '../lib/actions.js';
import { fill, html, region, setAttributes, setText } from '../lib/dom.js';
import { feed } from '../lib/feed.js';
import { sentence } from '../lib/names.js';
import { choices, preference, setPreference } from '../lib/preferences.js';
import { timeOfDay } from '../lib/time.js';
import { badge, button, helpLink, icon, iconButton, segments } from '../lib/widgets.js';
import { alarmCount } from './alarm_list.js';
import { soundSwitch } from './sound.js';

/** @type {Record<string, string>} */
const SETTINGS = {
  theme: 'Theme', temperature: 'Temperature', pressure: 'Pressure', flow: 'Volume flow',
  sound: 'Alarm sound',
};

const LINK_WORDS = {
  connecting: 'Connecting', live: 'Live', lost: 'Offline', stalled: 'Stalled', locked: 'Locked',
};

function openSettings() {
  const { has_token: hasToken, may_change: mayChange } = feed.session;
  /** @type {HTMLDialogElement} */
  const dialog = openDialog('Settings', html('div', 'stack',
    Object.entries(SETTINGS).map(([name, label]) =>
      html('div', 'row apart', html('span', '', label),
        segments(label, choices[name].map((value) =>
          [value, /pressure|flow/.test(name) ? value : sentence(value)]),
        preference(name), (value) => setPreference(name, value)).element)),
    hasToken && mayChange && html('div', 'row apart', html('span', '', 'Signed in'),
      button('Sign out', action(() => signOut().then(() => dialog.close())))),
    feed.status && html('p', 'muted', `whrd ${feed.status.version}. Times are this browser’s.`)));
}

/** @param {string[][]} tabs names and titles */
export function topBar(tabs) {
  const links = tabs.map(([name, title]) => html('a', { href: `#/${name}` }, icon(name), title));
  const rigName = html('h1'), labels = html('span', 'row labels'), account = html('span');
  const count = alarmCount(), sound = soundSwitch();
  const link = html('span', { class: 'link', role: 'status' }), clock = html('span', 'clock');
  const showLabels = region(labels, (/** @type {string[]} */ words) =>
    words.map((word) => badge('simulated', word,
      word === 'Replay' ? 'import.md' : 'simulator.md')));
  const showAccount = region(account, (/** @type {boolean} */ offer) =>
    offer && button('Sign in', () => signIn('may_change')));
  const help = html('span', 'row');
  let viewTitle = '';

  return {
    element: html('div', 'top-bar',
      html('img', { src: 'favicon.svg', alt: 'whrd', width: 28, height: 28 }), rigName, labels,
      html('nav', { 'aria-label': 'Views' }, links),
      html('span', 'row state', count.element, sound.element, link, clock, account, help,
        iconButton('settings', 'Settings', openSettings))),

    /** @param {string} view @param {string} topic its place in the manual */
    select(view, topic) {
      fill(help, helpLink(topic));
      tabs.forEach(([name, title], i) => {
        setAttributes(links[i], { 'aria-current': name === view && 'page' });
        if (name === view) viewTitle = title;
      });
    },

    /** @param {string} subject what the view shows, for the window's title */
    update(subject) {
      const { status, session } = feed;
      const live = feed.link === 'live' ? status : null;
      setText(rigName, (status && status.name) || 'whrd');
      showLabels(status ? [
        status.simulated && `Simulated${status.clock_speed > 1 ? ` ×${status.clock_speed}` : ''}`,
        status.run_kind === 'replay' && 'Replay',
      ].flatMap((word) => word || []) : []);
      showAccount(session.may_read && !session.may_change);
      setText(link, LINK_WORDS[feed.link]);
      setText(clock, live ? timeOfDay(live.time) : '');
      count.update();
      sound.update();
      const title = `${status && status.alarms.length ? '⚠ ' : ''}` +
        `${subject && `${subject} · `}${viewTitle} · ` +
        `${status && status.name ? `${status.name} · ` : ''}whrd`;
      if (document.title !== title) document.title = title;
    },
  };
}
