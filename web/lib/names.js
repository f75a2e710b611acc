// What the vocabulary's names are called on the page, and the colour that each keeps everywhere.
import { callFluid, capital, inWords, ofFluid } from './words.js';

/** @type {Record<string, string>} */
const LABELS = {
  t_ex_in: 'Exhaust in', t_ex_out: 'Exhaust out', t_wf_in: 'Water in', t_wf_out: 'Water out',
  p_ex_in: 'Exhaust in', p_ex_out: 'Exhaust out', p_wf_in: 'Water in', p_wf_out: 'Water out',
  t_ambient: 'Room', p_ambient: 'Barometer',
  m_ex: 'Exhaust flow', m_wf: 'Water flow', m_air: 'Air flow', m_fuel: 'Fuel flow',
  m_wf_recent: 'Water flow, recent', v_wf: 'Water flow by volume', v_air: 'Air flow by volume',
  n_fuel: 'Fuel gas flow',
  v_fuel: 'Fuel flow by volume', lambda: 'Lambda', pinch: 'Pinch',
  humidity: 'Humidity', fuel_to_chemical: 'Fuel to CO and H₂',
  afr: 'Air/fuel ratio', supply_mass: 'Supply bucket', speed: 'Engine speed', torque: 'Torque',
  pump: 'Pump command', pump_current: 'Pump current', boiling_margin: 'Margin to boiling',
  q_ex: 'Heat from exhaust', q_wf: 'Heat to water', q_loss: 'Heat lost', q_model: 'Model',
  closure: 'Closure', closure_corrected: 'Corrected closure', effectiveness: 'Effectiveness',
  lmtd: 'LMTD', ua: 'UA', q_shell: 'Shell loss', q_stored: 'Stored in metal',
  q_condensation: 'Condensation', q_soot: 'Burning soot', q_unexplained: 'Unexplained',
  q_steam: 'Heat to steam', q_reconciled: 'Reconciled heat',
  t_ex: 'Exhaust', t_wf: 'Water', t_tube: 'Tube', t_inlets: 'Inlet channels',
  t_outlets: 'Outlet channels', t_core_mean: 'Core, mean', t_core_max: 'Hottest core',
  q_per_length: 'Heat per length', z: 'Distance along', t: 'Temperature', dp: 'Pressure drop',
  exergy_supplied: 'Exergy supplied', exergy_recovered: 'Exergy recovered',
  exergy_destroyed: 'Exergy destroyed', exergy_efficiency: 'Exergy efficiency',
  engine_power: 'Engine power', q_fuel: 'Fuel energy', bsfc: 'Specific fuel use',
  fuel_to_work: 'Fuel to work', fuel_to_exhaust: 'Fuel to exhaust', fuel_to_other: 'Fuel to other',
};

/** @type {Record<string, string>} */
const COLOURS = {
  t_ex_in: 'exhaust', p_ex_in: 'exhaust', m_ex: 'exhaust', q_ex: 'exhaust',
  t_ex_out: 'exhaust-light', p_ex_out: 'exhaust-light',
  t_wf_out: 'water', p_wf_out: 'water', m_wf: 'water', v_wf: 'water', q_wf: 'water',
  t_wf_in: 'water-light', p_wf_in: 'water-light',
  t_ex: 'exhaust', t_wf: 'water', t_tube: 'loss', t_inlets: 'exhaust-light', t_outlets: 'sand',
  q_model: 'model', q_loss: 'loss', t_ambient: 'loss', p_ambient: 'loss',
};

const SPARE_COLOURS = ['green', 'model', 'sand', 'loss', 'water', 'exhaust', 'water-light',
  'exhaust-light'];

/**
 * Sets what the labels call the working fluid, which is water only if the balance says so.
 * @param {Maybe<Balance>} balance
 */
export function nameFluid(balance) {
  const fluid = (balance && balance.fluid) || '';
  callFluid(fluid === 'water' ? fluid : /glycol/.test(fluid) ? 'coolant'
    : /therm/.test(fluid) ? 'oil' : 'fluid');
}

/**
 * The fluid, fuel, air and arrangement in a line, with those that are defaults marked.
 * @param {Balance} balance
 */
export function assumptionsOf(balance) {
  const defaults = balance.defaults || [];
  return [['fluid', 'Fluid', balance.fluid_description || balance.fluid],
    ['fuel', 'fuel', balance.fuel_name || balance.fuel], ['air', 'air', balance.air],
    ['arrangement', 'flow', balance.arrangement]].filter(([, , value]) => value)
    .map(([key, label, value]) => `${label}: ${value}${defaults.includes(key) ? ' (default)' : ''}`)
    .join(' · ');
}

/** @param {string} name */
export const isUsualName = (name) => name in LABELS;

/** @param {{name: string, label?: Maybe<string>, kind?: string}} signal */
export function labelOf({ name, label, kind }) {
  const usersOwn = kind === 'measured' || kind === 'typed';
  return (usersOwn && label) || ofFluid(LABELS[name] || '') || sentence(label || '') ||
    name.replace(/^t_surface_(\d+)$/, 'Surface $1');
}

/**
 * A colour for each of the names of one chart.
 * @param {string[]} names
 */
export function coloursOf(names) {
  const taken = names.map((name) => COLOURS[name]);
  const spare = [...SPARE_COLOURS.filter((colour) => !taken.includes(colour)), ...SPARE_COLOURS];
  let used = 0;
  return taken.map((colour) => colour || spare[used++ % spare.length]);
}

/**
 * A message for the page: with words for its keys, and a capital unless a symbol leads it.
 * @param {string} message
 */
export function sentence(message) {
  const text = inWords(message);
  return /^(?!whr)[a-z]{2,}([ ,:'/-]|$)|^a /.test(text) ? capital(text) : text;
}

/** @param {Rig} rig @param {string} name */
export function signalOf(rig, name) {
  return rig.signals.find((signal) => signal.name === name);
}

/**
 * Null if unknown or absent.
 * @param {Status} status @param {string} name
 */
export function valueOf(status, name) {
  return status.values[name] ? status.values[name].value : null;
}
