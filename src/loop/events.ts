// All that a run tells the outside: plain data, which the screen, the store and the command line each read.
import type { Fitted } from '../ingest/prepared.ts';
import type { DataIdentity } from '../ingest/sha256.ts';
import type { OpReport } from '../ops/reports.ts';
import type { Diagnosis, Examination, LayerFigures, Symptom } from './numerics/reports.ts';
import type { StepProfile } from './profile/reports.ts';
import type { Settings } from './settings.ts';

export type { DataIdentity, Fitted };
export type * from '../ops/reports.ts';
export type * from './numerics/reports.ts';
export type * from './profile/reports.ts';

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

export interface SavedTensor {
  name: string;
  shape: number[];
  dtype: 'float32' | 'int32' | 'bool';
  /** Booleans are kept as int32 zeros and ones. */
  values: Float32Array | Int32Array;
}

/** Under this, a checkpoint holds the earlier values of the variables that `atEnd` changed. A resume takes those. */
export const BEFORE_END_PREFIX = 'before the end/';

/** All that a run needs to carry on, beside its hook file and settings. Users store these: add fields, change none. */
export interface Checkpoint {
  /** The steps taken. */
  step: number;
  /** The epoch, from 1, that the run is in, and how many of its batches are behind it. */
  epoch: number;
  batchesDone: number;
  /** The examples in those batches. */
  examplesDone?: number;
  lr: number;
  /** Whether a hook has set the rate. Otherwise it follows the optimizer or the settings. */
  lrIsSet?: boolean;
  /** The hooks' `state`. */
  state: { [key: string]: Json };
  /** Weights, moving averages and optimizer slots. */
  tensors: SavedTensor[];
  /** The variables that `createCkpt` has left out, if any. */
  omitted?: string[];
  /** The names of the variables, and of the layers, whose `trainable` is false. */
  frozen: string[];
  frozenLayers?: string[];
  /** Those of them that the hooks made so, and no later change. */
  madeFrozen?: { variables: string[]; layers: string[] };
  /** The settings, the data and the name of the optimizer that it was taken with. */
  settings?: Settings;
  data?: DataIdentity;
  optimizer?: string;
  /** Whether its step has yet to be validated. */
  validationDue?: boolean;
  /** Such as `best`. Of the checkpoints with one label, the newest is never dropped. */
  labels?: string[];
  /** Tells whether the hooks still trace to the graph that was saved. */
  graph?: { batch: string; hash: string };
}

/** What an export to PyTorch gives beside its files. */
export interface TorchProject {
  /** Fields of its export.json. */
  facts: { metrics: [name: string, reduce: string][] };
  start: Checkpoint;
  warnings: string[];
}

/** What an edit made of the weights, by name. */
export interface CarryOver {
  kept: string[];
  /** These are new, or have another shape, and start from their initial values. */
  fresh: string[];
  dropped: string[];
  /** Whether the optimizer is of another kind, and so starts without its slots. */
  optimizerReset: boolean;
}

/** A table with a row for each example of a new file. */
export interface Predicted {
  columns: { name: string; values: (string | number)[] }[];
  warnings: string[];
}

export interface ExportedFile {
  name: string;
  bytes: Uint8Array<ArrayBuffer>;
}

export interface DeviceInfo {
  name: 'webgpu' | 'cpu' | 'reference';
  /** The adapter or the thread count, in a few words. */
  detail: string;
  /** Why `auto` chose this device, as a sentence. */
  reason?: string;
}

export interface Picture {
  width: number;
  height: number;
  rgba: Uint8ClampedArray<ArrayBuffer>;
}

export interface Prediction {
  /** The example's index in its split. */
  example: number;
  /** The example as a picture, where it is one. */
  image?: Picture;
  /** The example as a text, where a hook gives it so. */
  text?: string;
  /** The example as a row of a table. */
  fields?: [name: string, value: string][];
  /** What the model made of it, where that is a picture. */
  predictedImage?: Picture;
  /** Either may be empty. */
  predicted: string;
  truth: string;
  /** Both are absent for a regression. */
  confidence?: number;
  correct?: boolean;
}

/** A value to log that is drawn as a curve of its own. The newest of each name is shown. */
export interface Plot {
  kind: 'plot';
  x: number[];
  y: number[];
  xLabel?: string;
  yLabel?: string;
  /** Default `linear`. */
  xScale?: 'linear' | 'log';
  /** A place on the x axis to point out. */
  mark?: { x: number; label: string };
}

export interface Validated {
  step: number;
  epoch: number;
  loss: number;
  /** `null` where the model is no classifier. */
  accuracy: number | null;
  examples: number;
  /** The user's own metrics, and what traced hooks log, over all examples. */
  metrics?: Record<string, number>;
}

/** All but `size` are NaN for a replica without examples. */
export interface ReplicaFigures {
  size: number;
  /** Of the mean over its own examples. */
  loss: number;
  gradNorm: number;
  /** The cosine between its gradient and the sum of all replicas' gradients. */
  agreement: number;
}

export interface ShardExamples {
  /** Its rows of the global batch. */
  start: number;
  size: number;
  /** Of its first few examples: their places in the training set, where those are known, and their pictures. */
  indices?: number[];
  pictures: Picture[];
}

/** The calls of one collective from one line, in one step. */
export interface CollectiveTraffic {
  name: string;
  hook: string;
  line?: number;
  backward: boolean;
  members: number;
  calls: number;
  /** What the busiest member would send on a cluster. */
  bytes: number;
}

export interface ReplicaLayout {
  step: number;
  shards: ShardExamples[];
  traffic: CollectiveTraffic[];
  /** The measured time of a step so far, with all replicas on the one device. */
  msPerStep: number | null;
}

export interface CheckReport {
  replicas: number;
  /** The sizes of the batches that were compared. */
  batches: number[];
  /** Relative, over the loss, the gradients and the variables that a step assigns. */
  largestDifference: number;
  /** Where the result first depends on the split, with both values and the likely remedy. */
  finding?: Omit<Failure, 'kind'>;
}

export interface Failure {
  /** `input` is a fault that shows before the first step, or a bad value such as a label. `run` is any other. */
  kind: 'input' | 'run';
  /** The whole message, which begins with the hook and the line where they are known. */
  message: string;
  hook?: string;
  line?: number;
  deviceLost?: boolean;
}

export interface Summary {
  /** The step at which the run ended. */
  steps: number;
  device: DeviceInfo['name'];
  /** `null` for a run of three steps or fewer. */
  msPerStep: number | null;
  firstStepMs: number | null;
  dispatchesPerStep: number;
  submitsPerStep: number;
  fallbackOps: string[];
  weightsSha256: string;
}

export type Phase = 'loading' | 'compiling' | 'training' | 'validating' | 'paused' | 'applying' | 'examining';

export type RunEvent =
  | { type: 'phase'; phase: Phase }
  /** Comes while a data set of the studio's is fetched. `share` is `null` where the host gives no size. */
  | { type: 'download'; what: string; share: number | null }
  /** Comes before the `started` of edited hooks or settings. `step` is the last step that the earlier ones took. */
  | { type: 'edited'; step: number; source: string; overrides: Partial<Settings>; carried: CarryOver }
  /** `step` is 0, or the step of the checkpoint that the run resumes from. */
  | {
      type: 'started';
      step: number;
      settings: Settings;
      device: DeviceInfo;
      parameters: number;
      data?: DataIdentity;
      fitted?: Fitted;
    }
  /** Comes at the start of each epoch. `totalSteps` is `null` while the length of an epoch is unknown. */
  | { type: 'epoch'; epoch: number; totalSteps: number | null }
  /** `accuracy` is `null` where the model is no classifier. */
  | {
      type: 'step';
      step: number;
      epoch: number;
      loss: number;
      gradNorm: number;
      lr: number;
      accuracy: number | null;
      /** Given for a step that was not finite. */
      symptoms?: Symptom[];
      /** Given where loss scaling has skipped the step, which is no fault. */
      rescaled?: true;
    }
  /**
   * Comes for the first such step since the run started or resumed, soon after its `step`. Under `pause` it comes for
   * each, and that step has not been taken.
   */
  | { type: 'nonFinite'; diagnosis: Diagnosis; action: Settings['onNonFinite'] }
  /** Comes for each step in the request's `examine`, before the step is taken. */
  | { type: 'examination'; examination: Examination }
  /** Comes before either of those two, if the request asks for dumps: the inputs and outputs of their ops. */
  | { type: 'dump'; step: number; files: ExportedFile[] }
  /** Comes for some of the steps. */
  | { type: 'layers'; step: number; layers: LayerFigures[] }
  | ({ type: 'validation' } & Validated)
  | { type: 'log'; step: number; values: { [key: string]: Json } }
  /** A `transient` line is a counter: the next line may take its place. */
  | { type: 'console'; level: 'info' | 'warning' | 'error'; text: string; transient?: boolean }
  | { type: 'predictions'; step: number; split: 'validation' | 'train'; items: Prediction[] }
  /** Both come for some of the steps of a run on several replicas. */
  | { type: 'replicas'; step: number; figures: ReplicaFigures[] }
  | { type: 'replicaLayout'; layout: ReplicaLayout }
  /** The store keeps the newest `keep` checkpoints of the run. */
  | { type: 'checkpoint'; checkpoint: Checkpoint; keep: number; handover?: boolean }
  /** One of these two is the last event of every run. `stopped` is true when it ended short of its last step. */
  | { type: 'done'; stopped: boolean; summary: Summary }
  | { type: 'failed'; failure: Failure }
  /** It takes the place of `done` in a replica check. */
  | { type: 'checked'; report: CheckReport }
  /** It does so in a check of the hook file's ops. */
  | { type: 'opsChecked'; reports: OpReport[] }
  /** It does so in a profile. */
  | { type: 'profiled'; profile: StepProfile }
  /** It does so in an export of the model. */
  | { type: 'exported'; files: ExportedFile[]; torch?: TorchProject }
  /** And so does this, for a new file. */
  | ({ type: 'predicted' } & Predicted);

export type Ending = Extract<
  RunEvent,
  { type: 'done' | 'failed' | 'checked' | 'opsChecked' | 'profiled' | 'exported' | 'predicted' }
>;
