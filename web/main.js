// Puts the page together, and shows the view that the address names.
import { signIn } from './lib/actions.js';
import { fill, html } from './lib/dom.js';
import { connect, feed, subscribe } from './lib/feed.js';
import { nameFluid } from './lib/names.js';
import { currentPlace } from './lib/place.js';
import { button, empty } from './lib/widgets.js';
import { banners } from './shell/banners.js';
import { operatorStrip } from './shell/operator_strip.js';
import { topBar } from './shell/top_bar.js';
import { dataView } from './views/data.js';
import { campaignView } from './views/campaign.js';
import { historyView } from './views/history.js';
import { liveView } from './views/live.js';
import { manualView } from './views/manual.js';
import { modelView } from './views/model.js';
import { rigView } from './views/rig.js';
import { awaitsSetup, setupView } from './views/setup.js';
import { trialView } from './views/trial.js';
import { trialsView } from './views/trials.js';

const manual = manualView(measureMasthead);

/**
 * `help` is the view's place in the manual.
 * @type {Record<string, {title: string, help: string, create: View}>}
 */
const views = {
  live: { title: 'Live', help: 'dashboard.md#live', create: liveView },
  history: { title: 'History', help: 'dashboard.md#history', create: historyView },
  trials: { title: 'Trials', help: 'trials.md', create: (rig, place) =>
    (place.item === 'campaign' ? campaignView : place.item ? trialView : trialsView)(rig, place) },
  data: { title: 'Data', help: 'import.md#on-the-page', create: dataView },
  model: { title: 'Model', help: 'dashboard.md#the-other-views', create: modelView },
  rig: { title: 'Rig', help: 'dashboard.md#the-other-views', create: rigView },
  setup: { title: 'Set-up', help: 'set-up.md', create: setupView },
  manual: { title: 'Manual', help: 'index.md', create: () => manual },
};

const bar = topBar(Object.entries(views).map(([name, { title }]) => [name, title]));
const notices = banners(), strip = operatorStrip();
const main = html('main', { tabindex: -1 });
/** @type {Part | null} */
let view = null;
/**
 * The rig that the view was laid out for.
 * @type {Maybe<Rig>}
 */
let laidOut;

/** @param {Maybe<Rig>} rig */
function layOut(rig) {
  if (view && view.destroy) view.destroy();
  laidOut = rig;
  const place = currentPlace();
  if (!Object.keys(views).includes(place.view)) place.view = 'live';
  document.body.dataset.view = place.view;
  // Recorded trials may be of other fluids than today's.
  nameFluid(place.view === 'trials' ? null : feed.status && feed.status.balance);
  view = place.view === 'manual' ? manual
    : rig && feed.status ? views[place.view].create(rig, place, feed.status) : null;
  if (!view || !view.element.isConnected) {
    fill(main, view ? view.element : rig === undefined
      ? empty('This daemon shows its data only to those with a token. ',
        button('Sign in', () => signIn('may_read'), 'primary'))
      : empty('Connecting…'));
  }
  bar.select(place.view, place.item === 'campaign' ? 'campaigns.md' : views[place.view].help);
  strip.layOut(feed.status && rig);
  if (rig && !location.hash)
    awaitsSetup(rig).then((awaits) => awaits && !location.hash && location.replace('#/setup'));
}

function update(again = false) {
  const rig = feed.link === 'locked' ? undefined : feed.rig;
  if (rig !== laidOut || again) layOut(rig);
  document.body.dataset.link = feed.link;
  bar.update(view === manual ? manual.title() : '');
  notices.update();
  if (feed.status) strip.update(feed.status);
  if (view && view.update && feed.status && !document.hidden) view.update(feed.status);
}

const masthead = html('header', 'masthead', button('Skip to content', () => main.focus(), 'skip'),
  html('div', 'always', bar.element, notices.link), strip.element, notices.element);
document.body.prepend(masthead, main);

/** So that what takes the focus is not scrolled under the masthead. */
function measureMasthead() {
  document.documentElement.style.scrollPaddingTop = `${masthead.offsetHeight + 60}px`;
  document.documentElement.style.setProperty('--masthead', `${masthead.offsetHeight}px`);
}

function arrive() {
  update(true);
  if (view === manual) manual.show();
  else scrollTo(0, 0);
}

new ResizeObserver(measureMasthead).observe(masthead);
subscribe(update);
addEventListener('preferences', () => update(true));
addEventListener('hashchange', arrive);
arrive();
connect();
