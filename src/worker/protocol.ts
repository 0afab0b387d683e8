// What the page and the training worker say to each other. One worker serves one start of a run.
import type { DataOptions } from '../ingest/source.ts';
import type { CarryOver, Checkpoint, CheckReport, Ending, RunEvent } from '../loop/events.ts';
import type { AttachedFile } from '../loop/saved-model-json.ts';
import type { Settings } from '../loop/settings.ts';

export { sha256 } from '../ingest/sha256.ts';
export { spellNonFinite } from '../graph/json.ts';
export { MOST_REPLICAS } from '../distribute/shards.ts';
export { asPictures, isImageShape } from '../loop/as-pictures.ts';
export type * from '../loop/events.ts';
export { BEFORE_END_PREFIX } from '../loop/events.ts';
export type * from '../loop/inspect/reports.ts';
export { chooseModelJson, readSavedModel, type OfferedFile } from '../loop/saved-model-files.ts';
export { BadModel, type AttachedFile } from '../loop/saved-model-json.ts';
export { describeFinding, describePlace, describeSymptoms } from '../loop/numerics/wording.ts';
export { histogramOf } from '../loop/numerics/histogram.ts';
export { traceEventsOf } from '../loop/profile/trace-events.ts';
export * from '../loop/profile/wording.ts';
export { DEFAULT_SETTINGS, DEVICE_CHOICES, settingProblem, type Settings } from '../loop/settings.ts';
export { NON_FINITE_CHOICES, PRECISION_CHOICES } from '../loop/settings.ts';

export interface RunRequest {
  /** The text of the hook file. */
  source: string;
  /** These win over the hook file's settings. */
  overrides: Partial<Settings>;
  /** A saved model for `createModel`, as `readSavedModel` gives it. */
  model?: AttachedFile[];
  /** The `data` of `createDataset`, as `packData` gives it. */
  data?: AttachedFile[];
  /** The step to stop at, whatever `epochs` says. */
  stopAtStep?: number;
  resumeFrom?: Checkpoint;
  /**
   * Whether the hooks or the settings are other than those of `resumeFrom`. Weights then carry over where they fit. Until
   * the first step has worked, only phases and prints are reported: then comes `edited`, or else `failed`.
   */
  edited?: boolean;
  /** Trains nothing, but gives the model with the weights of `resumeFrom`, as the files of a TensorFlow.js model. */
  exportModel?: boolean;
  /** Trains nothing, but gives a PyTorch project that goes on from `resumeFrom`. */
  exportTorch?: boolean;
  /** Trains nothing, but reads these files as the run's data was read, and predicts with the weights of `resumeFrom`. */
  predictFor?: AttachedFile[];
  /** Settles what those files leave ambiguous. */
  readAs?: DataOptions;
  /** Take one step, then pause. */
  singleStep?: boolean;
  /** Trains nothing, but compares the hooks on 1 replica and on as many as the settings say, or on 3 if that is 1. */
  check?: boolean;
  /** Trains nothing, but checks each op that the hook file defines. */
  checkOps?: boolean;
  /** Trains nothing, but times the kernels of the first step, or of the one after `resumeFrom`. */
  profile?: boolean;
  /** The steps to replay op by op before they are taken. It does not change the run. */
  examine?: number[];
  /** Nobody is there to end a pause, so `onNonFinite: 'pause'` stops the run. */
  unattended?: boolean;
  /** Whether anybody wants the `dump`, `layers`, `replicas`, `predictions` and `checkpoint` events, which cost time. */
  dumps?: boolean;
  layers?: boolean;
  replicas?: boolean;
  predictions: boolean;
  checkpoints: boolean;
}

/** `step` takes one step and pauses. `pause` and `stop` each bring a checkpoint. */
export type Command = 'pause' | 'continue' | 'step' | 'stop';

/** The code and the data of a model to inspect. */
export type Subject = Pick<RunRequest, 'source' | 'overrides' | 'model' | 'data'>;

/** After `inspect`, the worker trains nothing, and serves an `Inspector` on the port. */
export type ToWorker =
  | { type: 'start'; request: RunRequest; siteUrl: string }
  | { type: 'inspect'; subject: Subject; siteUrl: string; port: MessagePort }
  | { type: 'command'; command: Command | 'handOver' };

export type FromWorker = RunEvent[];

export const isEnding = (event: RunEvent): event is Ending =>
  ['done', 'failed', 'checked', 'opsChecked', 'profiled', 'exported', 'predicted'].includes(event.type);

/** A check that has found nothing, in the words that the page and the command line share. */
export function describeAgreement({ replicas, batches, largestDifference }: CheckReport): string {
  const sizes = new Intl.ListFormat('en-GB').format(batches.map(String));
  return (
    `These hooks agree on 1 and on ${replicas} replicas, with batches of ${sizes} examples. ` +
    `The largest difference is ${largestDifference.toExponential(1)}, relative.`
  );
}

/** What an edit made of the weights, in the words that the page and the command line share. */
export function describeCarryOver({ kept, fresh, dropped, optimizerReset }: CarryOver): string {
  const whole = fresh.length + dropped.length === 0;
  const lines = [
    whole ? 'All weights carry over.' : `These weights carry over: ${kept.join(', ') || 'none'}.`,
    fresh.length > 0 && `These are new or have another shape, and start afresh: ${fresh.join(', ')}.`,
    dropped.length > 0 && `These are gone: ${dropped.join(', ')}.`,
    optimizerReset && 'The optimizer is of another kind, and starts afresh.',
  ];
  return lines.filter(Boolean).join('\n');
}
