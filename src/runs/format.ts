// Version 2 of the database, as docs/storage.md describes it. Users keep their runs in it: add to it, change nothing.
import type { DBSchema } from 'idb';
import type { DataOptions } from '../ingest/source.ts';
import type {
  CarryOver,
  Checkpoint,
  DataIdentity,
  DeviceInfo,
  Diagnosis,
  Failure,
  Fitted,
  Json,
  Picture,
  Prediction,
  ReplicaLayout,
  RunEvent,
  SavedTensor,
  Settings,
  Summary,
} from '../worker/protocol.ts';

export const DATABASE_NAME = 'lockstep';
export const FORMAT_VERSION = 2;

type Payload<Type extends RunEvent['type']> = Omit<Extract<RunEvent, { type: Type }>, 'type'>;
export type Step = Payload<'step'>;
export type Validation = Payload<'validation'>;
export type Log = Payload<'log'>;
export type ConsoleLine = Payload<'console'>;
export type Grid = Payload<'predictions'>;
export type ReplicaSample = Payload<'replicas'>;
export type LayerSample = Payload<'layers'>;

/** A run that is `training` or `paused` while nobody holds its lock was cut off, as by a reload. */
type RunStatus = 'training' | 'paused' | 'stopped' | 'finished' | 'failed';

/** A file in the `files` store. */
export interface FileReference {
  name: string;
  size: number;
  /** In lower-case hex. */
  sha256: string;
}

/** What can be attached. A model's files are its model.json, then its shards in order. Data's are those of `packData`. */
export const ATTACHMENT_KINDS = ['model', 'data'] as const;
export type AttachmentKind = (typeof ATTACHMENT_KINDS)[number];
export type Attachments = Partial<Record<AttachmentKind, FileReference[]>>;

/** The name under which the studio's data is attached. No draft has it, and every draft gets that data. */
export const EVERY_DRAFT = '';

/** What data was read from, so that it can be read again. */
export interface DataOrigin {
  options: DataOptions;
  /** A JSON list of each file's `[path, size]`, and the bytes of all of them, end to end. Absent if they are not kept. */
  sources?: [list: FileReference, joined: FileReference];
}

/** A change of a run's hooks or settings. What came after it is the next edit's `before`, or else the record's own. */
export interface RunEdit {
  /** The last step that was taken before it. */
  step: number;
  before: Pick<RunRecord, 'source' | 'overrides' | 'settings'>;
  carried: CarryOver;
}

export interface RunRecord {
  id: string;
  /** Counts the runs of this browser from 1. */
  number: number;
  /** The name of the hook file, without its ending. */
  file: string;
  /** Milliseconds since 1970. */
  createdAt: number;
  source: string;
  /** What the settings form changed. */
  overrides: Partial<Settings>;
  attachments?: Attachments;
  /** What the user calls it, in the place of `file` and `number`, and the user's note. */
  name?: string;
  note?: string;
  /** Oldest first. */
  edits?: RunEdit[];
  /** The run and the checkpoint that it was forked from. That run may be gone, so its name is kept too. */
  parent?: { id: string; name: string; step: number };
  /** The steps of the checkpoints that the user has pinned, which are never dropped. */
  pinned?: number[];
  /** Its code came in a file or a link, and the user has not yet agreed to run it. */
  untrusted?: boolean;
  /** Whether `series` and `plots` hold what the run has logged. Version 1 has all of that in `logs`. */
  hasSeries?: boolean;
  status: RunStatus;
  /** The last step taken and its epoch. Both are 0 before the first step, and such a run is never stored. */
  step: number;
  epoch: number;
  totalSteps: number | null;
  /** How long it had trained at some steps, without its pauses. Only a run that trained in a page has it. */
  clock?: { step: number; seconds: number }[];
  /** These three are known once the run has started. */
  settings?: Settings;
  device?: DeviceInfo;
  parameters?: number;
  /** What it trains on, as of its latest start. */
  data?: DataIdentity;
  /** How files became its examples, if they did. */
  fitted?: Fitted;
  /** The newest validation. */
  validation?: Validation;
  summary?: Summary;
  failure?: Failure;
}

export const METRIC_NAMES = ['epoch', 'loss', 'gradNorm', 'lr', 'accuracy'] as const;
export type MetricName = (typeof METRIC_NAMES)[number];

/** Consecutive steps. An `epoch` of 0 marks a step that was not reported, an `accuracy` of NaN one that has none. */
export interface MetricChunk {
  firstStep: number;
  columns: Record<MetricName, Float64Array>;
  /** A byte for each step up to the last marked one, as `step-marks.ts` has it. Absent if none is marked. */
  marks?: Uint8Array;
}

/** A column, thinned. Each bucket stands for `width` steps, and is six numbers, as `curve.ts` has them. */
export interface CurveOutline {
  width: number;
  buckets: Float64Array;
  lastValue: number;
  firstNonFinite?: number;
}

/** What the charts of a long run can be drawn from until its metrics have been read. */
export interface Outline {
  steps: number;
  curves: Partial<Record<MetricName, CurveOutline>>;
}

/** Consecutive points of one logged name, of which `offset` came before. */
export interface SeriesChunk {
  name: string;
  offset: number;
  steps: Uint32Array;
  values: Float64Array;
}

export interface LoggedPlot {
  name: string;
  step: number;
  /** Of the `kind` `plot`, it is as it was logged, and the rest may be anything. The other kinds are those of `media.ts`. */
  plot: { [key: string]: Json };
}

export interface StoredGrid extends Omit<Grid, 'items'> {
  items: (Omit<Prediction, 'image' | 'predictedImage'> & { picture?: string; predictedPicture?: string })[];
}

export interface StoredCheckpoint extends Omit<Checkpoint, 'tensors'> {
  savedAt: number;
  tensors: (Omit<SavedTensor, 'values'> & { length: number })[];
}

/** The key of a run's part begins with the run's id, and goes on with a step where the value belongs to one. */
export interface Schema extends DBSchema {
  runs: { key: string; value: RunRecord };
  metrics: { key: [run: string, firstStep: number]; value: MetricChunk };
  validations: { key: [run: string, step: number]; value: Validation };
  logs: { key: [run: string, lastStep: number]; value: Log[] };
  series: { key: [run: string, name: string, offset: number]; value: SeriesChunk };
  plots: { key: [run: string, name: string]; value: LoggedPlot };
  consoles: {
    key: [run: string] | [run: string, part: 'diagnoses' | 'outline'] | [run: string, part: 'layers', step: number];
    value: ConsoleLine[] | Diagnosis[] | LayerSample | Outline;
  };
  grids: { key: [run: string, step: number]; value: StoredGrid };
  pictures: { key: [run: string, picture: string]; value: Picture };
  replicaSamples: { key: [run: string, step: number]; value: ReplicaSample };
  replicaLayouts: { key: [run: string]; value: ReplicaLayout };
  checkpoints: { key: [run: string, step: number]; value: StoredCheckpoint };
  tensors: { key: [run: string, step: number, tensor: number, offset: number]; value: SavedTensor['values'] };
  files: { key: [sha256: string, offset: number]; value: Uint8Array };
  /** What is attached to the draft of this name, for its next run. */
  attachments: { key: string; value: { file: string; attachments: Attachments; origin?: DataOrigin } };
}

/** The stores that hold the parts of a run. */
export const PART_STORES = [
  'metrics',
  'validations',
  'logs',
  'series',
  'plots',
  'consoles',
  'grids',
  'pictures',
  'replicaSamples',
  'replicaLayouts',
  'checkpoints',
  'tensors',
] as const;
