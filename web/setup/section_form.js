// The form for any section. The daemon's parser tries each change, and says which keys follow.
import { action, openDialog } from '../lib/actions.js';
import { get, reason } from '../lib/api.js';
import { fill, html, region, setText } from '../lib/dom.js';
import { keysTopic } from '../lib/help.js';
import { button, explained, field, helpLink, notice, segments, textInput } from '../lib/widgets.js';
import { asWritten, holdsPlace, keep, lackingRoles, remarksOn, sectionOf, setup,
  tryDraft } from './draft.js';
import { finderPanel } from './finders.js';
import { keyField } from './key_field.js';

const TYPING_MS = 400;
/** Of each group, a section takes one. */
const EXCLUSIVE = [['tcp', 'serial', 'usbtmc', 'interface'], ['spn', 'signal']];
const SOURCES = [['device', 'Measured'], ['value', 'Typed in'], ['formula', 'Formula']];
const OF_ANY_SOURCE = ['unit', 'label', 'accuracy', 'u95'];
/** These decide which other keys there are. */
const FIRST = ['driver', 'kind', 'device', 'value', 'formula', 'tcp', 'serial', 'protocol', 'model',
  'preset', 'fuel', 'fluid'];
const ROLES = ['t_ex_in', 't_ex_out', 't_wf_in', 't_wf_out', 't_ambient', 't_surface_1',
  't_surface_2', 'p_ex_in', 'p_ex_out', 'p_wf_in', 'p_wf_out', 'p_ambient', 'm_ex', 'afr', 'lambda',
  'm_air', 'm_fuel', 'fuel_mass', 'm_wf', 'v_wf', 'supply_mass', 'speed', 'torque'];

/**
 * A key that the file has, but that the parser did not ask for by this name.
 * @param {string} name @returns {RigKey}
 */
const otherKey = (name) => ({ name, type: 'text', dimension: null, min: null, max: null,
  default: null,
  choices: [], examples: [], required: false, usual: true, names: null, help: null });

/**
 * The parser's order, but for what decides the rest, the unit after its gain, and the errors last.
 * @param {RigKey[]} keys
 */
function inOrder(keys) {
  const names = keys.map(({ name }) => name);
  /** @param {RigKey} key */
  function rank({ name }) {
    if (FIRST.includes(name)) return FIRST.indexOf(name) - FIRST.length;
    if (name === 'unit' && names.includes('gain')) return names.indexOf('gain') + 0.5;
    return names.indexOf(name) + (/accuracy|u95|matched/.test(name) ? names.length : 0);
  }
  return [...keys].sort((a, b) => rank(a) - rank(b));
}

/**
 * The edits that turn `old` into a section with this heading and these values.
 * @param {Draft} base @param {Maybe<RigSection>} old @param {string} heading
 * @param {Record<string, string>} values @returns {RigEdit[]}
 */
function editsFor(base, old, heading, values) {
  const before = old ? old.values : {}, taken = sectionOf(base, heading);
  const renamed = old && old.heading !== heading;
  const users = base.sections.filter((each) => renamed && old.kind === 'device' &&
    (each.values.device || '').toLowerCase() === old.name.toLowerCase());
  return [
    ...(taken && taken !== old ? [{ section: heading, remove: true }] : []),
    renamed ? { section: old.heading, rename: heading } : { section: heading },
    ...users.map((each) =>
      ({ section: each.heading, key: 'device', value: heading.replace(/^\w+\./, '') })),
    ...Object.keys({ ...before, ...values }).filter((key) =>
      (values[key] || '') !== (before[key] || ''))
      .map((key) => ({ section: heading, key, value: values[key] || null })),
  ];
}

/**
 * The fields, which are kept across updates so that typing is never disturbed.
 * @param {Record<string, string>} values @param {(key: RigKey) => string[]} suggest
 * @param {(name: string, value: string, settled: boolean) => void} onedit
 */
function fieldSet(values, suggest, onedit) {
  const usual = html('div', 'keys'), rare = html('div', 'keys');
  const more = html('details', '', html('summary', '', 'More settings'), rare);
  /** @type {Map<string, ReturnType<typeof keyField>>} */
  const fields = new Map();
  return {
    element: [usual, more],
    /** @param {RigKey[]} keys @param {(name: string) => Remark[]} mistakesOf */
    show(keys, mistakesOf) {
      for (const [name, { element, isList }] of fields) {
        const key = keys.find((each) => each.name === name);
        if (key && (isList || !key.choices.length ||
          element.contains(document.activeElement))) continue;
        element.remove();
        fields.delete(name);
      }
      /** @type {Map<Element, Element>} */
      const last = new Map();
      for (const key of keys) {
        const box = fields.get(key.name) || keyField(key, values[key.name] || '', suggest(key),
          (value, settled) => onedit(key.name, value, settled));
        fields.set(key.name, box);
        box.update(key, values[key.name] || '', mistakesOf(key.name));
        const prominent = key.usual || key.required ||
          (key.type === 'text' && key.choices.length > 0);
        const home = prominent ? usual : box.element.parentElement || (values[key.name] ? usual
          : rare);
        const previous = last.get(home);
        if (box.element.parentElement !== home)
          home.insertBefore(box.element, previous ? previous.nextSibling : home.firstChild);
        last.set(home, box.element);
      }
      more.hidden = rare.childElementCount === 0;
    },
  };
}

/**
 * Those that the parser asked for, less the ones that another excludes, and any that it did not.
 * @param {RigSection} section @param {Record<string, string>} values @param {string} source
 */
function keysToShow({ kind, keys = [] }, values, source) {
  const others = Object.keys(values).filter((key) => !keys.some(({ name }) => name === key));
  /** @param {string} name */
  function isOffered(name) {
    if (kind === 'channel' && SOURCES.some(([key]) => key === name)) return name === source;
    return !EXCLUSIVE.some((group) => group.includes(name) && group.some((each) => values[each]));
  }
  return inOrder([...keys.filter(({ name }) => values[name] || isOffered(name)),
    ...others.filter((name) => values[name]).map(otherKey)]);
}

/** @param {Draft} base @param {string} kind @returns {Promise<(key: RigKey) => string[]>} */
async function suggestionsFor({ sections }, kind) {
  /** @param {string} wanted */
  const namesOf = (wanted) => sections.flatMap((each) => each.kind === wanted ? each.name : []);
  const channels = namesOf('channel');
  /** @type {Record<string, string[]>} */
  const lists = { serial: kind === 'device' ? (await get('rig/ports')).ports : [],
    channel: kind === 'alarm' ? channels : [], matched_to: channels, cold_junction: channels,
    exhaust: channels, power: channels, relay: namesOf('relay'), caused_by: namesOf('alarm') };
  return ({ name }) => Object.keys(lists).includes(name) ? lists[name] : [];
}

/**
 * @param {Draft} base @param {string} kind @param {HTMLElement | false} name
 * @param {HTMLElement} sources for a channel
 */
function formHead(base, kind, name, sources) {
  const roles = [...new Set([...lackingRoles(base), ...ROLES])];
  const about = base.kinds.find((each) => each.kind === kind), box = name && field('name', name);
  if (!box || kind !== 'channel')
    return [about && html('p', 'muted', about.help), box && html('div', 'keys', box)];
  box.append(html('datalist', { id: 'roles' }, roles.map((value) => html('option', { value }))),
    html('span', 'help', 'A name from the list gives it that role in the balance.'));
  return html('div', 'keys', box,
    html('div', 'field source', html('span', 'label', 'source'), sources));
}

/** @param {string} topic */
const keysLink = (topic) => helpLink(topic, 'These keys in the manual');

/**
 * Opens the form of a section, which need not be in the draft yet.
 * @param {string} heading "pump" or "channel.t_ex_in"; "channel." for one that has no name yet
 * @param {Record<string, string>} [given] values to start a new one with
 */
export async function openSection(heading, given = {}) {
  const base = /** @type {Draft} */ (setup.draft), old = sectionOf(base, heading);
  const [kind] = heading.split('.'), named = heading.includes('.');
  const devices = base.sections.filter((each) => each.kind === 'device').map(({ name }) => name);
  const values = { ...(old ? old.values : given) };
  if (!old && kind === 'channel' && !values.device && !values.value)
    Object.assign(values, devices.length ? { device: devices[0] } : { value: 'unknown' });
  let source = (SOURCES.find(([key]) => values[key]) || SOURCES[0])[0];
  const name = textInput({ name: 'section', value: heading.slice(kind.length + 1), required: true,
    list: 'roles', oninput: () => refreshSoon(TYPING_MS) });
  const remarks = html('div', { class: 'stack', role: 'alert' });
  const confirm = html('button', { type: 'submit', class: 'primary' }, 'Keep');
  const help = html('span', 'row'), showHelp = region(help, keysLink);
  let timer = 0, asked = 0, insisted = '', tried = false;

  const nameNow = () => name.value.trim() || 'unnamed';
  const headingNow = () => named ? `${kind}.${nameNow()}` : kind;
  const fields = fieldSet(values, await suggestionsFor(base, kind), (key, value, settled) => {
    values[key] = value;
    refreshSoon(settled ? 0 : TYPING_MS);
  });
  const finders = finderPanel(async () =>
    ({ text: (await refresh()).draft.text, device: nameNow() }),
  (found) => {
    Object.assign(values, found);
    refreshSoon(0);
  }, async (found) => {
    if (await save()) await openSection('channel.', { device: nameNow(), ...found });
  });

  /** @param {Draft} draft @param {RigSection} section @param {Remark[]} mistakes */
  function show(draft, section, mistakes) {
    const keys = keysToShow(section, values, source), lines = draft.text.split('\n');
    const keyOf = (/** @type {Remark} */ { line }) =>
      lines[Number(line) - 1].split(/[=:]/)[0].trim();
    fields.show(keys, (key) => mistakes.filter((each) => keyOf(each) === key));
    const topic = keysTopic(kind, section.driver);
    const general = mistakes.filter((each) => !keys.some((key) => key.name === keyOf(each)));
    fill(remarks, general.map(({ message }) => notice(tried || old ? 'bad' : 'plain',
      asWritten(message))),
    remarksOn(draft, draft.warnings, section).map(({ message }) =>
      explained(topic, 'warning', asWritten(message))));
    showHelp(topic);
    finders.show(section.finders || []);
  }

  async function refresh() {
    clearTimeout(timer);
    const mine = ++asked, wanted = headingNow(), taken = sectionOf(base, wanted);
    const clash = taken && taken !== old && !holdsPlace(taken);
    name.setCustomValidity(clash ? `There is a [${wanted}] already.` : '');
    const draft = await tryDraft(base.text, editsFor(base, old, wanted, values), wanted);
    const section = sectionOf(draft, wanted), mistakes = remarksOn(draft, draft.mistakes, section);
    if (mine === asked && section) show(draft, section, mistakes);
    if (mine === asked) setText(confirm, insisted === draft.text ? 'Keep anyway' : 'Keep');
    return { draft, mistakes };
  }

  /** @param {number} delayMs */
  function refreshSoon(delayMs) {
    clearTimeout(timer);
    asked++;
    timer = setTimeout(() =>
      refresh().catch((error) => fill(remarks, notice('bad', reason(error)))), delayMs);
  }

  /** A mistake may need another section to mend it, so a second press keeps it. */
  async function save() {
    tried = true;
    const { draft, mistakes } = await refresh();
    if (!form.reportValidity()) return false;
    if (mistakes.length && insisted !== draft.text) {
      insisted = draft.text;
      setText(confirm, 'Keep anyway');
      return false;
    }
    keep(draft);
    dialog.close();
    return true;
  }

  /** @param {string} chosen */
  function chooseSource(chosen) {
    for (const key of Object.keys(values)) if (!OF_ANY_SOURCE.includes(key)) values[key] = '';
    source = chosen;
    values[chosen] = { device: devices[0], value: 'unknown' }[chosen] || '';
    refreshSoon(0);
  }

  await refresh();
  const form = html('form', { class: 'stack', onsubmit: action(async () => void await save()) },
    formHead(base, kind, named && name, segments('Source', SOURCES, source, chooseSource).element),
    fields.element, help, remarks, finders.element,
    html('div', 'row end', old && button('Remove', action(async () => {
      keep(await tryDraft(base.text, [{ section: old.heading, remove: true }]));
      dialog.close();
    }), 'remove'), button('Cancel', () => dialog.close()), confirm));
  const dialog = openDialog(old ? `[${old.heading}]` : `New ${kind}`, form);
  dialog.classList.add('setup-dialog');
}
