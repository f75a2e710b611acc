// Importing logged files: sending them, settling how they are read, and bringing them in.
import { action, signedIn } from '../lib/actions.js';
import { reason, Refusal, send } from '../lib/api.js';
import { fill, html } from '../lib/dom.js';
import { progressBar, settingsBox } from '../lib/jobs.js';
import { dataSize } from '../lib/units.js';
import { button, card, explained, field, helpLink, notice, textInput } from '../lib/widgets.js';
import { fileSection, mappings } from './import_files.js';

const ROLES = ['t_ex_in', 't_ex_out', 't_wf_in', 't_wf_out', 'm_ex', 'm_wf', 'v_wf', 'supply_mass',
  'afr', 'lambda', 'm_air', 'm_fuel', 'p_ex_in', 'p_ex_out', 'p_wf_in', 'p_wf_out', 't_ambient',
  'p_ambient', 'speed', 'torque'];
/** Options of whr import, their labels and examples. */
const READING = [['zone', 'Time zone', 'Europe/Berlin'], ['date-order', 'Date order', 'dmy'],
  ['decimal', 'Decimal mark', 'comma'], ['time', 'Time column', ''],
  ['time-unit', 'Time unit', 'ms'], ['rate', 'Rate, if it has no times', '3 Hz'],
  ['sheet', 'Sheet', ''], ['encoding', 'Encoding', 'windows-1251'], ['separator', 'Separator', ';'],
  ['heading-line', 'Line of names', ''], ['unit-line', 'Line of units', ''],
  ['data-line', 'First line of data', ''], ['fraction', 'Fraction column', ''],
  ['names', 'Column of names', ''], ['values', 'Column of values', ''],
  ['over-range', 'Over-range mark', '9999']];
const JOINING = [['start', 'Start of the first file', '2026-03-04 14:00'],
  ['offset', 'Offset of the last file', '-37.4 s'], ['align', 'Align by the channel', 't_ex_in']];
const LABELS = [['name', 'Name of the trials', ''], ['operator', 'Operator', ''],
  ['tag', 'Tag', ''], ['factor', 'Factor', 'exchanger=finned'],
  ['min-duration', 'Shortest trial', '1 min']];

/**
 * A message of whr's, with the page's boxes in place of its options.
 * @param {string} message
 */
function inPageWords(message) {
  const labels = new Map([...READING, ...JOINING, ...LABELS, ['set', 'What no file holds']]
    .map(([name, label]) => [`--${name}`, `“${label}”`]));
  return message.replace(/give it in the heading, or as --map '.*'/, 'type it in its Unit box')
    .replace(/--[a-z-]+/g, (option) => labels.get(option) || option);
}

/** @param {string[][]} options */
function optionFields(options) {
  const inputs = options.map(([name, , example]) =>
    textInput({ name, placeholder: example && `such as ${example}` }));
  return {
    element: html('div', 'fields', options.map(([, label], i) => field(label, inputs[i]))),
    read: () => Object.fromEntries(inputs.filter(({ value }) => value.trim())
      .map(({ name, value }) => [name, value.trim()])),
  };
}

/**
 * @param {{trials: number[], runs: number[], skipped: number[], warnings: string[]}} outcome
 */
function outcomeNotices({ trials, runs, skipped, warnings }) {
  const links = trials.map((id) => [' ', html('a', { href: `#/trials/${id}` }, `Trial ${id}`)]);
  const notes = warnings.map((message) => explained('import.md', 'warning', inPageWords(message)));
  if (runs.length === 0) return notice('plain', `Nothing was added: it is run ${skipped} already.`);
  if (trials.length === 0) {
    return [explained('steady.md', 'warning',
      'The readings were imported, but no span was steady for long enough to be a trial. ',
      'Mark one out in History, or import again as one trial.'), notes];
  }
  return [notice('good', `Imported ${trials.length} trial${trials.length > 1 ? 's' : ''}:`, links),
    notes];
}

/**
 * Sends files in the pieces that the daemon asks for, and gives the upload's path.
 * @param {File[]} files @param {(step: string, fraction: number) => void} show
 */
async function upload(files, show) {
  const { id, limit_B: limit, piece_B: piece } = await send('POST', 'uploads');
  const total = files.reduce((sum, { size }) => sum + size, 0);
  let sent = 0;
  try {
    if (total > limit) {
      throw new Refusal(`These files hold ${dataSize(total)}, and the limit is ` +
        `${dataSize(limit)}. Import them with whr import.`);
    }
    for (const file of files) {
      for (let offset = 0; offset === 0 || offset < file.size; offset += piece) {
        show(`sending ${file.name}`, (sent + offset) / (total || 1));
        await send('PUT', `uploads/${id}/files/${encodeURIComponent(file.name)}?offset=${offset}`,
          file.slice(offset, offset + piece));
      }
      sent += file.size;
    }
  } catch (error) {
    discard(`uploads/${id}`);
    throw error;
  }
  return `uploads/${id}`;
}

/**
 * The daemon clears what this misses.
 * @param {string} path
 */
const discard = (path) => path && send('DELETE', path).catch(() => null);

/** @param {(files: File[]) => void} take */
function dropZone(take) {
  const input = html('input', { type: 'file', name: 'files', multiple: true, hidden: true });
  input.addEventListener('change', () => {
    take([...input.files || []]);
    input.value = '';
  });
  const zone = html('div', 'drop', html('strong', '', 'Drop log files here'),
    html('span', 'muted', 'CSV and other text, .xlsx, LabVIEW TDMS and LVM, MATLAB .mat'),
    button('Choose files…', () => input.click()), input);
  for (const kind of ['dragover', 'dragleave', 'drop']) {
    zone.addEventListener(kind, (event) => {
      event.preventDefault();
      zone.classList.toggle('over', kind === 'dragover');
      if (kind === 'drop' && event instanceof DragEvent && event.dataTransfer) {
        take([...event.dataTransfer.files]);
      }
    });
  }
  return zone;
}

/** @param {Rig} rig */
function createCard(rig) {
  /** @type {import('./import_files.js').ReadFile[]} */
  let read = [];
  /** @type {string[]} */
  let files = [];
  /** @type {import('./import_files.js').Choices} */
  const choices = new Map();
  let path = '', busy = false;
  const sections = html('div', 'stack'), outcome = html('div', { class: 'stack', role: 'status' });
  const progress = progressBar();
  const [reading, joining, labels] = [READING, JOINING, LABELS].map(optionFields);
  const constants = settingsBox('set', 'afr = 26\nm_ex = 6.4 g/s\nt_wf_in_u95 = 0.5 K');
  const [whole, withRig] = ['whole', 'with_rig'].map((name) =>
    html('input', { type: 'checkbox', name }));

  /** @param {() => Promise<void>} work */
  async function attempt(work) {
    if (busy) return;
    busy = true;
    fill(outcome);
    try {
      await signedIn(work);
    } catch (error) {
      fill(outcome, explained('import.md', 'bad', inPageWords(reason(error))));
    } finally {
      progress.show('');
      busy = false;
    }
  }

  async function inspect() {
    read = (await progress.run(`${path}/inspect`, { files, options: reading.read() })).files;
    fill(sections, read.map((file) => fileSection(file, choices, inPageWords)));
  }

  async function bringIn() {
    fill(outcome, outcomeNotices(await progress.run(`${path}/import`, {
      files, with_rig: withRig.checked,
      options: { ...reading.read(), ...joining.read(), ...labels.read(), whole: whole.checked,
        map: mappings(read, choices), set: constants.read() } })));
  }

  const form = html('div', { class: 'stack', hidden: true }, sections,
    html('details', '', html('summary', '', 'If a file was read wrongly'), html('div', 'stack',
      reading.element, html('div', 'row', button('Read again', () => attempt(inspect))))),
    html('details', '', html('summary', '', 'Start time, and clocks of several files'),
      joining.element),
    field('What no file holds, a value a line', constants.element), labels.element,
    html('label', 'row', withRig, `Use the calibrations, accuracies and fluids of ${rig.name}`),
    html('label', 'row', whole, 'Make one trial of everything, steady or not'),
    html('div', 'row', button('Import', () => attempt(bringIn), 'primary'),
      button('Remove the files', action(async () => clear()))));

  function clear() {
    discard(path);
    path = '';
    choices.clear();
    form.hidden = true;
    fill(sections);
  }

  /** @param {File[]} dropped */
  const take = (dropped) => dropped.length > 0 && attempt(async () => {
    clear();
    files = dropped.map(({ name }) => name);
    path = await upload(dropped, progress.show);
    form.hidden = false;
    await inspect();
  });
  const roles = new Set([...ROLES, ...rig.signals.filter(({ kind }) => kind === 'measured')
    .map(({ name }) => name)]);
  return card('Import logs', helpLink('import.md'), html('div', 'stack', dropZone(take), form,
    progress.element, outcome,
    html('datalist', { id: 'roles' }, [...roles].map((value) => html('option', { value })))));
}

/**
 * It is kept, so that a long import and the user's choices outlast a look at another view.
 * @type {HTMLElement | null}
 */
let kept = null;

/** @param {Rig} rig @returns {Part} */
export function importCard(rig) {
  kept = kept || createCard(rig);
  return { element: kept };
}
