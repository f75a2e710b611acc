// The types that the page's modules share. docs/openapi.yaml describes the API's in full.

declare const Dygraph: any;

type Maybe<T> = T | null | undefined;
type Child = Node | string | number | boolean | null | undefined | Child[];
type Handler = (event: any) => unknown;
type Attributes = Record<string, Maybe<string | number | boolean | Handler>>;
type Query = Record<string, string | number>;
type Tone = 'plain' | 'good' | 'waiting' | 'warning' | 'bad' | 'alarm' | 'recording' | 'simulated';

/** A piece of the page. `update` is called with each status while it is shown. */
interface Part { element: HTMLElement; update?(status: Status): void; destroy?(): void }
/** Gives null where it does not apply to the rig. */
type Panel = (rig: Rig, status: Status, place: Place) => Part | null;
type View = (rig: Rig, place: Place, status: Status) => Part;
interface Place { view: string; item: string; section: string; query: URLSearchParams }

interface Feed {
  link: 'connecting' | 'live' | 'lost' | 'stalled' | 'locked';
  session: { may_read: boolean; may_change: boolean; has_token: boolean };
  rig: Rig | null;
  status: Status | null;
  /** Counts the times that the link has come up. */
  epoch: number;
}

/** shown = SI * scale + offset */
interface Unit { symbol: string; scale: number; offset: number; decimals?: number }
interface Quantity { name: string; unit: string; dimension?: string; kind?: string }

// Charts

interface Span { from: number; to: number }
interface Area { x: number; y: number; w: number; h: number }
interface Mark extends Span { kind: string; text: string }
interface Traces {
  time: number[];
  simulated: boolean;
  series: Record<string, Record<'min' | 'mean' | 'max', (number | null)[]> & { fast?: boolean }>;
}
interface Axis { label: string; unit: Unit; tight?: boolean }
interface Point {
  x: Maybe<number>; y: Maybe<number>; xError?: Maybe<number>; yError?: Maybe<number>;
  title?: string; text?: string; below?: boolean; link?: string;
}
interface PlotSeries {
  label?: string; colour: string; points: Point[];
  scatter?: boolean; dashed?: boolean; filled?: boolean; thin?: boolean;
  /** Drawn, but with no say in the axes' ranges. */
  guide?: boolean;
}
interface Plot { x: Axis; y: Axis; series: PlotSeries[]; marks?: { x: number; text: string }[] }

// The plant

/** A part of a plant, with its signals' names by role. The page adds the label. */
interface PlantPart { name: string; label: string; signals: Record<string, string> }
interface PlantStream extends PlantPart {
  medium: string; fluid: string; fluid_description: string; circuit: string; expands: boolean;
  colour: string;
}
interface PlantState extends PlantPart { stream: string; from: string | null; to: string | null }
interface PlantComponent extends PlantPart {
  kind: string; arrangement?: string;
  paths: { side: string | null; stream: string; from: string; to: string }[];
}
interface Plant {
  declared: boolean; signals: Record<string, string>;
  streams: PlantStream[]; states: PlantState[]; components: PlantComponent[];
}
/** A signal's value, now or over a trial. */
type Results = (name: string) => { value: number | null; u95?: Maybe<number>; inferred: boolean };
type FigureOf = (name: string, options?: { withUncertainty?: boolean }) => HTMLElement | null;
interface PlantCard { element: HTMLElement; show(results: Results, report: Maybe<Balance>): void }
type PlantCardMaker = (plant: Plant, signals: Signal[]) => PlantCard;
/** Between two streams, or with one end outside the plant. */
interface EnergyFlow {
  name: string; label: string; watts: number; colour?: string;
  from?: Maybe<string>; to?: Maybe<string>;
}

// The API

interface Warning { code: string; message: string }
interface Signal extends Quantity {
  dimension: string; kind: string;
  label?: string | null; source?: string | null; fixed?: boolean; trim?: number;
  raw_unit?: string | null;
  /** Of its alarms; set by the page. */
  limits?: number[];
}
interface Rig { name: string; rate_Hz: number; demo: boolean; signals: Signal[]; plant?: Maybe<Plant> }
interface Reading {
  value: number | null; unit: string; quality: string; u95?: number | null; raw?: number | null;
}
interface Status {
  time: number; name: string; version: string; simulated: boolean;
  run: number; run_kind: string; clock_speed: number; system_time: number;
  values: Record<string, Reading>;
  warnings: Warning[];
  steady: boolean;
  steadiness?: { wait_s: number | null; rules: SteadyRule[] };
  balance?: Balance;
  alarms: Alarm[];
  alarm_groups: AlarmGroup[];
  devices: Device[];
  store: Record<'free_B' | 'size_B' | 'wal_B' | 'dropped', number> &
    { state: string; warnings: Warning[] };
  pump?: Pump;
  plan?: Plan | null;
  trial: LiveTrial | null;
  last_trial: number | null;
  /** Set by the page, which then takes the numbers away. */
  outdated?: boolean;
}
interface SteadyRule {
  channel: string; rule: string; unit: string; value: number | null; limit: number | null;
  met: boolean; state: string;
}
interface Alarm {
  name: string; channel: string; state: string; acknowledged: boolean; unit: string;
  message: string | null; advice: string | null; since: number | null;
  value: number | null; high: number | null; low: number | null;
  cause: string | null; priority: string; first_out: boolean; in_rig_file: boolean;
  shelved_until: number | null;
}
interface AlarmGroup {
  kind: string; name: string; message: string; advice: string | null; priority: string;
  acknowledged: boolean; first_out: boolean; present: boolean;
  since: number; shelved_until: number | null; alarms: string[];
}
interface Device {
  name: string; driver: string; address: string; state: string; rate_Hz: number; scans: number;
  missed: number; errors: number; last_error: string | null; faults: Record<string, string>;
}
interface Pump { mode: string; modes: string[]; source: string; warnings: Warning[]; [key: string]: any }
interface PlanProgress {
  name: string; state: string; reason: string | null; point: number; count: number;
}
interface PlanPoint { name: string; state: string; trial: number | null }
interface Plan extends PlanProgress {
  phase: string | null; phase_elapsed_s: number; waiting_for: string | null;
  off_point: string | null;
  ended: number; remaining_s: number; finish: number | null; current: PlanPoint;
  prompt: { message: string; values: { name: string; value: number | null }[] } | null;
}
interface LiveTrial {
  id: number; name: string; state: string; elapsed_s: number | null; planned_s: number | null;
}
interface Statistics {
  unit: string; kind: string; count: number; u95?: number | null;
  mean: number | null; std: number | null; min: number | null; max: number | null;
}
/** The live balance or a trial's summary. Its numbers are keyed NAME_UNIT. */
interface Balance {
  warnings: Warning[];
  closes?: boolean | null;
  verdict?: string | null;
  unstated?: string[];
  budget?: { result: string; source: string; u95: number; unit: string; share: number }[];
  causes?: { cause: string; message: string; group?: number }[];
  suspects?: string[]; unchecked?: string[]; inferred?: string[];
  channels?: Record<string, Statistics>;
  [key: string]: any;
}
interface Trial {
  id: number; name: string; operator: string | null; tags: string[] | null; state: string;
  start: number | null; end: number | null; duration_s: number | null; simulated: boolean;
  factors: Record<string, string>; excluded: boolean; exclusion_reason: string | null;
  notes: { time: number; text: string }[];
  summary: Balance | null; results?: object[];
}
interface FigureAxis { label: string; symbol: string; scale: number; offset: number }
interface CampaignFigure {
  x: FigureAxis; y: FigureAxis;
  series: {
    label: string; curve: number[][];
    points: {
      trial: number; x: number; y: number; x_u95: number | null; y_u95: number | null; flags: string;
    }[];
  }[];
}
interface Answer {
  trials: number[]; simulated: boolean; findings: string[]; warnings: Warning[];
  figure?: CampaignFigure;
  differences?: { level: string; against: string; points: { text: string }[] }[];
  series?: { points: Record<string, number | null>[] }[];
}
interface CampaignNames extends Answer {
  variables: { name: string; label: string }[]; factors: string[]; results: string[];
  flow: string | null;
}
interface LogEvent { time: number; level: string; kind: string; message: string }
interface Series {
  name: string; view: 'lines' | 'cells'; clip_radius_m: number;
  columns: Quantity[]; rows: (number | null)[][];
}
interface Fields {
  nz: number; z_m: number; t_min_K: number; t_max_K: number; section: Series; axial: Series;
}
interface Cycle extends Balance { fluid: string; diagram: Series }
interface Output extends Quantity { key: string; help: string | null; text: boolean; integer: boolean }
interface Parameter extends Output { default: string | null; required: boolean; choices: string[] | null }
interface Calculator {
  name: string; summary: string; details: string[]; parameters: Parameter[]; outputs: Output[];
  rig: Record<string, number | string | undefined>;
}
interface Calculation { result: Balance; details: Record<string, Series> }
