// One run in memory: what its events add up to.
import { describeCarryOver, type Checkpoint, type ReplicaLayout, type RunEvent } from '../worker/protocol.ts';
import { clockUpTo } from './clock.ts';
import { appendLine } from './console-lines.ts';
import type { Contents } from './files.ts';
import type { ConsoleLine, Grid, Log, ReplicaSample, RunRecord, Validation } from './format.ts';
import { Logged } from './logged.ts';
import { Metrics } from './metrics.ts';
import { withDiagnosis, type Numerics } from './numerics.ts';
import { versionAt } from './versions.ts';

export interface History extends Numerics {
  record: RunRecord;
  metrics: Metrics;
  logged: Logged;
  validations: Validation[];
  console: ConsoleLine[];
  /** The newest grid of predictions. */
  grid?: Grid;
  /** Each replica's figures at some steps, and the newest shards and traffic. A run on one replica has none. */
  replicaSamples: ReplicaSample[];
  replicaLayout?: ReplicaLayout;
  /** The steps of the checkpoints that are on disk, oldest first. */
  savedCheckpoints: number[];
  /** The newest checkpoint that this page has seen, which serves when the disk would not take it. */
  checkpoint?: Checkpoint;
  /** The bytes of its attachments, once it has trained in this page. They too serve when the disk would not take them. */
  contents?: Contents;
}

/** crypto.randomUUID is missing on a page that is served over plain HTTP. */
export const newRunId = (): string =>
  Array.from(crypto.getRandomValues(new Uint8Array(12)), (byte) => byte.toString(16).padStart(2, '0')).join('');

export function newHistory(
  start: Pick<RunRecord, 'number' | 'file' | 'source' | 'overrides' | 'attachments'>,
): History {
  return {
    record: {
      ...start,
      id: newRunId(),
      createdAt: Date.now(),
      status: 'training',
      step: 0,
      epoch: 0,
      totalSteps: null,
    },
    metrics: new Metrics(),
    logged: new Logged(),
    validations: [],
    console: [],
    replicaSamples: [],
    diagnoses: [],
    layerSamples: [],
    savedCheckpoints: [],
  };
}

export function withoutType<Event extends RunEvent>(event: Event): Omit<Event, 'type'> {
  const payload: Omit<Event, 'type'> & { type?: string } = { ...event };
  delete payload.type;
  return payload;
}

/** Forgets the steps past `step`, which a resumed run takes again. */
export function rewind(history: History, step: number): void {
  history.metrics = history.metrics.upTo(step);
  history.logged.rewind(step);
  history.validations = history.validations.filter((validation) => validation.step <= step);
  if (history.grid && history.grid.step > step) history.grid = undefined;
  history.replicaSamples = history.replicaSamples.filter((sample) => sample.step <= step);
  history.diagnoses = history.diagnoses.filter((diagnosis) => diagnosis.step <= step);
  history.layerSamples = history.layerSamples.filter((sample) => sample.step <= step);
  if (history.record.clock?.length) history.record.clock = clockUpTo(history.record.clock, step);
  history.record.step = step;
  history.record.epoch = history.metrics.columns.epoch[step - 1] ?? 0;
  history.record.validation = history.validations.at(-1);
}

export const runName = ({ name, file, number }: RunRecord): string => name ?? `${file} #${number}`;

/** A new, stopped run that stands where its parent stood at a step, with the code and settings of that moment. */
export function forkAt(original: History, parent: NonNullable<RunRecord['parent']>, number: number): History {
  const { name, step } = parent;
  const record: RunRecord = {
    ...original.record,
    ...versionAt(original.record, step),
    id: newRunId(),
    number,
    createdAt: Date.now(),
    parent,
    edits: original.record.edits?.filter((edit) => edit.step < step),
    status: 'stopped',
    hasSeries: true,
  };
  for (const field of ['name', 'note', 'pinned', 'summary', 'failure'] as const) delete record[field];
  const text = `Forked from ${name} at step ${step}.`;
  const fork: History = { ...original, record, logged: original.logged.copy(), console: [{ level: 'info', text }] };
  rewind(fork, step);
  return fork;
}

/** Gives the part of a `log` event that the history does not keep. */
export function applyEvent(history: History, event: RunEvent): Log | undefined {
  const { record } = history;
  switch (event.type) {
    case 'phase':
      record.status = event.phase === 'paused' ? 'paused' : 'training';
      break;
    case 'edited': {
      const { step, carried } = event;
      const { source, overrides, settings } = record;
      record.edits = [...(record.edits ?? []), { step, before: { source, overrides, settings }, carried }];
      Object.assign(record, { source: event.source, overrides: event.overrides });
      appendLine(history.console, { level: 'info', text: `Edited after step ${step}. ${describeCarryOver(carried)}` });
      break;
    }
    case 'started':
      rewind(history, event.step);
      record.settings = event.settings;
      record.device = event.device;
      record.parameters = event.parameters;
      if (event.data) record.data = event.data;
      else delete record.data;
      if (event.fitted) record.fitted = event.fitted;
      else delete record.fitted;
      record.status = 'training';
      delete record.summary;
      delete record.failure;
      break;
    case 'epoch':
      record.totalSteps = event.totalSteps;
      break;
    case 'step':
      history.metrics.add(event);
      record.step = event.step;
      record.epoch = event.epoch;
      break;
    case 'validation':
      // A run that resumes at the end of an epoch may validate that step again.
      if (history.validations.at(-1)?.step === event.step) history.validations.pop();
      record.validation = withoutType(event);
      history.validations.push(record.validation);
      break;
    case 'console':
      appendLine(history.console, withoutType(event));
      break;
    case 'predictions':
      history.grid = withoutType(event);
      break;
    case 'replicas':
      if (history.replicaSamples.at(-1)?.step !== event.step) history.replicaSamples.push(withoutType(event));
      break;
    case 'replicaLayout':
      history.replicaLayout = event.layout;
      break;
    case 'checkpoint':
      history.checkpoint = event.checkpoint;
      break;
    case 'done':
      record.status = event.stopped ? 'stopped' : 'finished';
      record.summary = event.summary;
      break;
    case 'failed':
      record.status = 'failed';
      record.failure = event.failure;
      break;
    case 'log':
      return history.logged.take(event, history.metrics);
    case 'nonFinite':
      history.diagnoses = withDiagnosis(history.diagnoses, event.diagnosis);
      break;
    case 'layers':
      if (history.layerSamples.at(-1)?.step === event.step) history.layerSamples.pop();
      history.layerSamples.push(withoutType(event));
      break;
    case 'download':
    case 'examination':
    case 'dump':
    case 'checked':
    case 'opsChecked':
    case 'profiled':
    case 'exported':
    case 'predicted':
      break;
    default:
      event satisfies never;
  }
  return undefined;
}
