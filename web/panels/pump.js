// The pump: what it is told, what it does, a new setting, and a stop.
import { action, Caution } from '../lib/actions.js';
import { send } from '../lib/api.js';
import { html, region, setText } from '../lib/dom.js';
import { signalOf } from '../lib/names.js';
import { sparingRecording } from '../lib/plans.js';
import { amount, number, typedQuantity, unitFor } from '../lib/units.js';
import {
  badge, button, card, icon, liveReadouts, readout, select, textInput, warningNotices,
} from '../lib/widgets.js';
import { titleOf } from '../lib/words.js';

const FLOW = { name: 'flow', unit: 'm3/s' }, OUTLET = { name: 't_wf_out', unit: 'K' };
const MODES = [
  { mode: 'manual', title: 'Run at', quantity: FLOW },
  { mode: 'flow', title: 'Hold flow', quantity: FLOW },
  { mode: 'temperature', title: 'Hold outlet', quantity: OUTLET },
];
/** These have a banner, or the line under the flow. */
const SHOWN_ELSEWHERE = ['forced', 'exhaust_doubted'];

/** @param {number} si */
const flowText = (si) => amount(si, unitFor(FLOW));

/**
 * What was asked of it, to follow "set to".
 * @param {Pump} pump
 */
function settingOf(pump) {
  if (pump.mode === 'manual')
    return pump.target_flow_m3_s ? flowText(pump.target_flow_m3_s) : 'stop';
  if (pump.mode === 'flow') return `hold ${flowText(pump.target_m_wf_kg_s / pump.density_kg_m3)}`;
  return pump.mode === 'unattended' ? 'run unattended'
    : `hold the outlet at ${amount(pump.target_t_wf_out_K, unitFor(OUTLET))}`;
}

/** @param {Pump} pump */
const heldText = (pump) => `“${titleOf(pump.alarm)}” holds it at ${flowText(pump.flow_m3_s)}. ` +
  `It will ${pump.mode === 'manual' && pump.target_flow_m3_s ? 'run at ' : ''}${settingOf(pump)} ` +
  'when that alarm clears.';

/** @param {Pump} pump @returns {[Tone, string, string]} who is in charge, and why */
function describe(pump) {
  if (pump.source === 'alarm') return ['bad', 'Held by alarm', heldText(pump)];
  if (pump.source === 'setting') {
    return pump.mode !== 'manual' ? ['plain', 'Closed loop', `Set to ${settingOf(pump)}.`]
      : ['plain', pump.target_flow_m3_s ? 'Manual' : 'Stopped', ''];
  }
  return pump.mode === 'unattended'
    ? ['plain', titleOf(pump.source), `Unattended, and the exhaust is ${pump.exhaust}.`]
    : ['warning', titleOf(pump.source), `Set to ${settingOf(pump)}.`];
}

/**
 * Says what came of it, by the daemon's reply.
 * @param {object} body
 */
async function setPump(body) {
  /** @type {Pump} */
  const pump = await send('PUT', 'pump', body);
  if (pump.source === 'alarm') return new Caution(`The pump has not changed: ${heldText(pump)}`);
  const doubt = pump.warnings.find(({ code }) => /not_confirmed|sensor_failed/.test(code));
  return doubt ? new Caution(`The setting is kept, but ${doubt.message}.`)
    : `Pump set to ${settingOf(pump)}.`;
}

/** @param {Pump} pump */
function settingForm(pump) {
  const modes = MODES.filter(({ mode }) => pump.modes.includes(mode));
  const chooser = select(modes.map(({ mode, title }) => [mode, title]),
    { name: 'pump_mode', 'aria-label': 'Kind of setting', onchange: describeInput }, pump.mode);
  const input = textInput({ name: 'pump', inputmode: 'decimal', required: true });
  const symbol = html('span', 'suffix');
  const chosen = () => modes[Math.max(0, chooser.selectedIndex)];
  function describeInput() {
    const { title, quantity } = chosen(), unit = unitFor(quantity);
    input.value = '';
    input.setAttribute('aria-label', `${title}, in ${unit.symbol}`);
    input.placeholder = quantity === FLOW ? `0–${number(pump.max_flow_m3_s, unit)}` : '';
    setText(symbol, unit.symbol);
  }
  describeInput();
  const onsubmit = action(() => {
    const { mode, quantity } = chosen();
    const setting = typedQuantity(input.value, unitFor(quantity).symbol);
    const byMass = mode === 'flow' && /(g|lbm?) *\//.test(setting);
    return sparingRecording('Discard and set the pump', async () => {
      const outcome = await setPump({ mode, [byMass ? 'm_wf' : quantity.name]: setting });
      input.value = '';
      return outcome;
    });
  });
  return html('form', { class: 'row tight pump-setting', onsubmit }, chooser,
    html('span', 'with-unit', input, symbol), html('button', { type: 'submit' }, 'Set'));
}

/** @type {Panel} */
export function pumpPanel(rig, first) {
  if (!first.pump) return null;
  const readouts = liveReadouts(rig), measured = readout({ ...FLOW, kind: 'computed' });
  const aside = html('span'), why = html('p', 'muted'), warnings = html('div', 'stack');
  const showAside = region(aside, (/** @type {[Tone, string, string] | null} */ state) => {
    setText(why, state ? state[2] : '');
    return state && badge(state[0], state[1], 'control.md#what-is-in-force');
  });
  const showWarnings = region(warnings, warningNotices);
  const release = button('Release to fallback', action(() =>
    sparingRecording('Discard and release', () => setPump({ mode: 'unattended' }))));
  // A stop asks nothing first, even while a plan records.
  const stop = button([icon('stop'), 'Stop pump'], action(() => setPump({ flow: '0 L/h' })),
    'danger');
  const outputs = ['pump_current', 'pump_voltage', 'pump_output'];
  const output = html('span', 'label', outputs.map((name) => readouts.add(name)));
  /** @param {string} label @param {Child} figure */
  const large = (label, figure) =>
    html('div', '', html('p', 'label', label), html('span', 'large', figure));

  return {
    element: card('Pump', [output, aside], html('div', 'stack',
      html('div', 'pair pump-state', large('Commanded', readouts.add('pump')),
        signalOf(rig, 'm_wf') && large('Measured', measured.element)),
      settingForm(first.pump), html('div', 'row tight fill', stop, release), why, warnings)),
    update(status) {
      const pump = status.outdated ? null : status.pump;
      readouts.update(status);
      // Some outputs cannot be read back, and one that fails has its own warning.
      output.hidden = outputs.every((name) => (status.values[name] || {}).value == null);
      measured.show({ value: pump && pump.measured_flow_m3_s });
      showAside(pump ? describe(pump) : null);
      showWarnings(pump ? pump.warnings.filter(({ code }) => !SHOWN_ELSEWHERE.includes(code)) : []);
      release.disabled = !pump || pump.mode === 'unattended';
    },
  };
}
