// Conclusions across trials: a comparison, a figure and a Wilson fit.
import { xyPlot } from '../charts/plot.js';
import { address, get } from '../lib/api.js';
import { fill, html } from '../lib/dom.js';
import { sentence } from '../lib/names.js';
import { loader } from '../lib/parts.js';
import { remember } from '../lib/place.js';
import { preference } from '../lib/preferences.js';
import { trialsVersion } from '../lib/trials.js';
import { digits } from '../lib/units.js';
import {
  badge, card, empty, field, icon, select, table, textInput, warningNotices,
} from '../lib/widgets.js';

/** In the order of the saved figures. */
const COLOURS = ['water', 'exhaust', 'green', 'model', 'sand', 'loss', 'water-light',
  'exhaust-light'];
const FITS = [['auto', 'Best fit'], ['none', 'None'], ['line', 'Line'], ['quadratic', 'Quadratic'],
  ['power', 'Power law'], ['wilson', 'Wilson']];

/** @param {FigureAxis} axis @returns {Axis} */
const axisOf = ({ label, symbol, scale, offset }) =>
  ({ label, unit: { symbol, scale: 1 / scale, offset: -offset / scale } });

/** @param {CampaignFigure} figure @returns {Plot} */
function plotOf({ x, y, series }) {
  return { x: axisOf(x), y: axisOf(y), series: series.flatMap(({ label, points, curve }, i) => {
    const colour = COLOURS[i % COLOURS.length];
    return [{ colour, thin: true, points: curve.map(([across, up]) => ({ x: across, y: up })) },
      { label, colour, scatter: true, points: points.map((point) => ({
        x: point.x, y: point.y, xError: point.x_u95, yError: point.y_u95,
        title: `Trial ${point.trial}${point.flags && ` (${point.flags})`}`,
        link: `#/trials/${point.trial}` })) }];
  }) };
}

/** @param {Answer} answer @param {Warning[]} shown those that the page has above already */
function findings(answer, shown) {
  return [answer.findings.map((text) => html('p', '', sentence(text))),
    warningNotices(answer.warnings.filter(({ message }) =>
      !shown.some((other) => other.message === message)))];
}

/** @param {Answer} answer */
function pointByPoint({ differences = [] }) {
  return differences.filter(({ points }) => points.length > 1).map(({ level, against, points }) =>
    html('details', '', html('summary', '', `${level} less ${against}, point by point`),
      html('ul', '', points.map(({ text }) => html('li', '', text)))));
}

/** @param {Answer} answer */
function residuals({ series = [] }) {
  /** @param {Maybe<number>} value */
  const cell = (value) => value == null ? '—' : digits(value);
  return html('details', '', html('summary', '', 'Points and residuals'),
    table(['Trial', '#UA, W/K', '#Residual, %', '#NTU', '#~Re', '#~Pr', '#~Nu'],
      series.flatMap(({ points }) => points).map((point) => [
        html('a', { href: `#/trials/${point.trial}` }, `${point.trial}`), cell(point.ua_W_K),
        point.residual_K_W == null ? '—'
        : digits(100 * point.residual_K_W / Number(point.r_total_K_W), 2),
        ...[point.ntu, point.re, point.pr, point.nu].map(cell)])));
}

/**
 * A card whose controls make the query of one route. They are kept in the address.
 * @param {string} title @param {string} route @param {() => Query} choice
 * @param {Warning[]} shown @param {(answer: Answer) => Child} details
 * @param {[string, HTMLInputElement | HTMLSelectElement][]} controls
 */
function question(title, route, choice, shown, details, controls) {
  const kept = new URLSearchParams(location.hash.split('?')[1]);
  for (const [, control] of controls) {
    const key = `${route}.${control.name}`, before = control.value;
    if (kept.has(key)) control.value = kept.get(key) || '';
    if (control instanceof HTMLSelectElement && control.selectedIndex < 0) control.value = before;
    control.addEventListener('change', () => {
      remember({ [key]: control.value });
      source.reload();
    });
  }
  const query = () => ({ ...choice(),
    ...Object.fromEntries(controls.map(([, { name, value }]) => [name, value.trim()])) });
  const picture = xyPlot(320), links = html('span', 'row'), body = html('div', 'stack');
  const source = loader(() => {
    // An answer to other settings must not stay up beside a refusal.
    fill(body);
    fill(links);
    picture.element.hidden = true;
    return get(`campaign/${route}`, query());
  }, (/** @type {Answer} */ answer) => {
    fill(body, findings(answer, shown), details(answer));
    if (!answer.figure || answer.figure.series.length === 0) return;
    picture.element.hidden = false;
    picture.show(plotOf(answer.figure));
    fill(links, ['svg', 'pdf', 'csv'].map((format) =>
      html('a', { href: address(`campaign/${route}`, { ...query(), format }), download: true },
        format.toUpperCase())));
  });
  source.reload();
  return { stop: source.stop, element: card(title, links, html('div', 'stack',
    html('div', 'controls', controls.map(([label, control]) => field(label, control))),
    source.problem, picture.element, body)) };
}

/** @param {CampaignNames} names @param {() => Query} choice */
function questions({ variables, factors, results, flow, warnings }, choice) {
  const all = variables.map(({ name, label }) =>
    [name, label.toLowerCase() === name ? label : `${label} (${name})`]);
  const groups = [...factors.map((name) => [name, name]), ['', 'Nothing']];
  const flows = all.filter(([name]) => /^[mv]_/.test(name));
  /** @param {string} name @param {string} placeholder */
  const box = (name, placeholder) => textInput({ name, placeholder });
  return [
    question('Compare', 'compare', choice, warnings, pointByPoint, [
      ['Result', select(all, { name: 'of' }, results[0])], ['By', select(groups, { name: 'by' })],
      ['Match within', box('within', '5 %')], ['Sensors changed', box('changed', 'None')]]),
    question('Figure', 'plot', choice, warnings, () => null, [
      ['Up', select(all, { name: 'y' }, results[0])],
      ['Across', select(all, { name: 'x' }, flow || 'trial')],
      ['By', select(groups, { name: 'by' })], ['Curve', select(FITS, { name: 'fit' })]]),
    ...flows.length === 0 ? [] : [question('Wilson fit', 'wilson', choice, warnings, residuals, [
      ['Flow that varies', select(flows, { name: 'vary' }, flow || undefined)],
      ['Exponent', box('exponent', 'Free')], ['Tube bore, for Nu', box('diameter', 'Such as 8 mm')],
      ['Tube length', box('length', 'Such as 1.2 m')], ['Tubes', box('tubes', '1')]])]];
}

/** @param {Rig} _rig @param {Place} place @returns {Part} */
export function campaignView(_rig, { query }) {
  const boxes = [['trials', 'Trials', 'All, or 1-8'], ['where', 'Where', 'exchanger=finned'],
    ['tag', 'Tag', 'Any']].map(([name, label, placeholder]) => {
    const input = textInput({ name, placeholder, value: query.get(name), onchange: () => {
      remember({ [name]: input.value });
      source.reload();
    } });
    return { label, input };
  });
  const chosen = () =>
    Object.fromEntries(boxes.map(({ input }) => [input.name, input.value.trim()]));
  const choice = () => ({ ...chosen(),
    units: ['temperature', 'pressure', 'flow'].map(preference).join(',') });
  const count = html('span', 'row grow'), notices = html('div', 'stack');
  const cards = html('div', 'cards');
  /** @type {ReturnType<typeof questions>} */
  let asked = [];
  const source = loader(() => {
    asked.forEach(({ stop }) => stop());
    [count, notices, cards].forEach((element) => fill(element));
    return get('campaign/names', chosen());
  }, (/** @type {CampaignNames} */ names) => {
    asked = names.trials.length > 0 ? questions(names, choice) : [];
    fill(count, html('span', 'muted', `${names.trials.length} chosen`),
      names.simulated && badge('simulated', 'Simulated', 'simulator.md'),
      html('a', { href: address('export', { ...chosen(), format: 'html' }), download: true },
        'Download the report'));
    fill(notices, warningNotices(names.warnings),
      asked.length === 0 && empty('No trial has ended.'));
    fill(cards, asked.map(({ element }) => element));
  });
  return {
    element: html('div', 'stack campaign',
      html('a', { href: '#/trials', class: 'back' }, icon('earlier'), 'All trials'),
      html('div', 'controls choice', boxes.map(({ label, input }) => field(label, input)), count),
      source.problem, notices, cards),
    update: (status) => source.keepFresh(trialsVersion(status)),
    destroy: () => [source, ...asked].forEach(({ stop }) => stop()),
  };
}
