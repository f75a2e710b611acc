// The live model's temperatures inside the exchanger, and the what-if form.
import { heatMap } from '../charts/heat_map.js';
import { xyPlot } from '../charts/plot.js';
import { profilePlots } from '../charts/profiles.js';
import { get } from '../lib/api.js';
import { html, setText } from '../lib/dom.js';
import { keysTopic, warningTopic } from '../lib/help.js';
import { signalOf, valueOf } from '../lib/names.js';
import { loader, together } from '../lib/parts.js';
import { remember } from '../lib/place.js';
import { amount, unitFor } from '../lib/units.js';
import { badge, card, explained, field } from '../lib/widgets.js';
import { whatIf } from './what_if.js';

const REFRESH_MS = 2000;

/**
 * Adds a line where the cross-section is taken.
 * @param {Plot} plot @param {number} z
 */
function withCut(plot, z) {
  const points = [{ x: z, y: -1e5 }, { x: z, y: 1e5 }];
  return { ...plot, series: [...plot.series,
    { colour: 'muted', thin: true, guide: true, points }] };
}

/** @param {URLSearchParams} query @returns {Part} */
function fieldsPart(query) {
  /** The place along the core, from 0 to 1. */
  let along = Math.min(1, Math.max(0, Number(query.get('along') || 0.5) || 0));
  let sliceCount = 0;
  const map = heatMap(), plots = [xyPlot(300), xyPlot(170)], position = html('span');
  const slider = html('input', { type: 'range', name: 'along', min: 0, max: 1, step: 0.01,
    value: along, oninput: () => {
      along = Number(slider.value);
      source.reload();
    }, onchange: () => remember({ along }) });
  const waiting = explained(warningTopic('model_waiting'), 'waiting',
    'The model is waiting for its inputs.');
  const cards = html('div', 'columns fields perishable',
    card('Cross-section of the core', badge('plain', 'Model'),
      html('div', 'stack', map.element, field(position, slider))),
    card('Along the exchanger', badge('plain', 'Model'), plots.map(({ element }) => element)));

  const source = loader(
    () => get('model/fields', sliceCount ? { slice: Math.round(along * (sliceCount - 1)) } : {}),
    (/** @type {Fields} */ fields) => {
      const millimetres = { ...unitFor({ name: 'z', unit: 'm' }), decimals: 0 };
      if (sliceCount === 0) source.reload();
      sliceCount = fields.nz;
      map.show(fields.section, [fields.t_min_K, fields.t_max_K]);
      setText(position, `${amount(fields.z_m, millimetres)} from the exhaust inlet`);
      profilePlots(fields.axial).slice(0, plots.length)
        .forEach((plot, i) => plots[i].show(withCut(plot, fields.z_m)));
    });
  return {
    element: html('div', 'stack', waiting, source.problem, cards),
    update(status) {
      waiting.hidden = valueOf(status, 'q_model') !== null;
      cards.hidden = !waiting.hidden;
      if (waiting.hidden) source.keepFresh('', REFRESH_MS);
    },
    destroy: source.stop,
  };
}

/** @type {View} */
export function modelView(rig, { query }) {
  const absent = { element: explained(keysTopic('exchanger'), 'plain',
    'Add an [exchanger] section to the rig file to see the temperatures inside it.') };
  return together('stack', [signalOf(rig, 'q_model') ? fieldsPart(query) : absent, whatIf(query)]);
}
