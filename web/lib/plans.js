// What the operator's strip, the plan's panel and the pump share of a running plan.
import { action, ask } from './actions.js';
import { send } from './api.js';
import { html } from './dom.js';
import { feed } from './feed.js';
import { labelOf, sentence, signalOf } from './names.js';
import { stopwatch } from './time.js';
import { number, typedQuantity, unitFor } from './units.js';
import { button, field, textInput } from './widgets.js';
import { capital, inWords } from './words.js';

/** @type {Record<string, string>} */
const WAITS = {
  pump: 'Waiting for the pump', settle: 'Letting the rig settle',
  steady: 'Waiting for steady state',
};

/** @param {Plan} plan @returns {[string, string]} a tone, and what it is doing or why it is not */
export function planState(plan) {
  const { state, reason, prompt, waiting_for: waitingFor, off_point: offPoint, current } = plan;
  if (prompt) return ['prompt', prompt.message];
  if (state === 'running') {
    const doing = WAITS[waitingFor || ''] || `Recording: ${current.name}`;
    return offPoint ? ['warning', `${doing}. ${capital(inWords(offPoint))}`] : ['plain', doing];
  }
  return [state === 'done' ? 'good' : 'warning', `${capital(state)}: ${inWords(reason || '')}`];
}

/**
 * Does `work` at once, or after a confirmation if it would throw the plan's recording away.
 * @template Result
 * @param {string} verb @param {() => Promise<Result>} work @returns {Promise<Result | null>}
 */
export async function sparingRecording(verb, work) {
  const plan = feed.link === 'live' && feed.status && feed.status.plan;
  if (!plan || plan.phase !== 'recording') return work();
  ask('Throw this recording away?', verb, [html('p', '',
    `Point ${plan.point}, ${plan.current.name}, has been recording for ` +
    `${stopwatch(plan.phase_elapsed_s)}. Its trial will be marked as aborted.`)], work);
  return null;
}

/**
 * The point guards against a late press acting on the next.
 * @param {string} verb
 */
export function planButton(verb) {
  return button(sentence(verb), action(async () => {
    const plan = feed.status && feed.status.plan;
    const body = plan && /skip|redo/.test(verb) ? { point: plan.point } : {};
    await sparingRecording(`Discard and ${verb}`, () => send('POST', `plan/${verb}`, body));
  }));
}

/** @param {Rig} rig @param {number} point @param {NonNullable<Plan['prompt']>} prompt */
export function promptButton(rig, point, { message, values }) {
  const boxes = values.flatMap(({ name, value }) => {
    const signal = signalOf(rig, name);
    return signal ? [{ signal, unit: unitFor(signal), value }] : [];
  });
  return button(boxes.length ? 'Enter values…' : 'Done, go on', action(async () => {
    if (boxes.length === 0) {
      await send('POST', 'plan/confirm', { point });
      return;
    }
    const inputs = boxes.map(({ signal, unit, value }) => textInput({ name: signal.name,
      inputmode: 'decimal', required: value == null,
      placeholder: value != null && number(value, unit) }));
    ask(`Point ${point}`, 'Done, go on', [html('p', '', message),
      boxes.map(({ signal, unit }, i) => field(labelOf(signal), inputs[i], unit.symbol))],
    () => send('POST', 'plan/confirm', { point,
      values: Object.fromEntries(boxes.flatMap(({ signal, unit }, i) => inputs[i].value.trim()
        ? [[signal.name, typedQuantity(inputs[i].value, unit.symbol)]] : [])) }));
  }), 'primary');
}
