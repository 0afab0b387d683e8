// Takes a past step again in a worker of its own, which records nothing.
import { attachedFiles } from '../../runs/files.ts';
import type { RunRecord } from '../../runs/format.ts';
import type { History } from '../../runs/history.ts';
import { loadCheckpoint } from '../../runs/library.ts';
import { editBefore, lastReplayable, replayableSteps, startsFor } from '../../runs/replay.ts';
import { versionAt, versionIndexAt } from '../../runs/versions.ts';
import { startRun } from '../../worker/client.ts';
import {
  DEVICE_CHOICES,
  isEnding,
  type Checkpoint,
  type ExportedFile,
  type RunRequest,
  type Settings,
} from '../../worker/protocol.ts';
import { contentsOf } from '../state/attachments.ts';
import type { Examined, Progress } from '../state/examinations.ts';
import { count, measure } from '../wording.ts';

/** The step that is examined runs on other kernels than the run's, which round otherwise. */
const TOLERANCE: Record<Settings['precision'], number> = { float32: 1e-3, mixed: 1e-2 };
const NEAR_ZERO = 1e-3;

function whatCanBeExamined(history: History): string {
  const stretches = replayableSteps(history).map(([first, last]) =>
    [...new Set([first, last])].map(count).join(' to '),
  );
  return `These steps can be examined: ${stretches.join(', ') || 'none'}.`;
}

async function startingPoint(history: History, step: number): Promise<Checkpoint | undefined> {
  if (!Number.isInteger(step) || step < 1 || step > lastReplayable(history))
    throw new Error(`The run has no such step. ${whatCanBeExamined(history)}`);
  for (const start of startsFor(history, step)) {
    if (start === 0) return undefined;
    // A run that trains may have dropped it meanwhile.
    const found =
      history.checkpoint?.step === start ? history.checkpoint : await loadCheckpoint(history.record.id, start);
    if (found) return found;
  }
  const edit = count(editBefore(history.record, step));
  throw new Error(
    `No checkpoint is left between the edit after step ${edit} and this step. ${whatCanBeExamined(history)}`,
  );
}

/** The record names only the device of the latest start, and that may have been on another machine. */
export async function deviceFor(
  record: RunRecord,
  step: number,
  asked: Settings['device'] = 'auto',
): Promise<Settings['device']> {
  const newest = versionIndexAt(record, step) === (record.edits?.length ?? 0);
  const device = (newest && DEVICE_CHOICES.find((name) => name === record.device?.name)) || asked;
  return device === 'webgpu' && !(await navigator.gpu?.requestAdapter()) ? 'auto' : device;
}

async function requestFor(history: History, step: number): Promise<RunRequest> {
  const { record } = history;
  const resumeFrom = await startingPoint(history, step);
  const { source, settings, overrides: given } = versionAt(record, step);
  const overrides = { ...(settings ?? given) };
  overrides.device = await deviceFor(record, step, overrides.device);
  if (overrides.onNonFinite === 'pause') overrides.onNonFinite = 'continue';
  return {
    ...attachedFiles(record.attachments, await contentsOf(record.attachments, history.contents)),
    source,
    overrides,
    resumeFrom,
    edited: resumeFrom?.step === editBefore(record, step),
    examine: [step],
    stopAtStep: step,
    dumps: true,
    unattended: true,
    predictions: false,
    checkpoints: false,
  };
}

function lossDoubts({ metrics }: History, { overrides }: RunRequest, step: number, loss: number): string[] {
  if (step > metrics.steps || !(metrics.columns.epoch[step - 1] > 0)) return [];
  const recorded = metrics.columns.loss[step - 1];
  const slack = TOLERANCE[overrides.precision ?? 'float32'] * Math.max(Math.abs(recorded), NEAR_ZERO);
  if (Number.isFinite(recorded) ? Math.abs(loss - recorded) <= slack : !Number.isFinite(loss)) return [];
  return [
    `The replay’s loss is ${measure(loss)}, but the run recorded ${measure(recorded)}, so this may not be the step ` +
      'that the run took. A run repeats only on the same device, with whole checkpoints, and with hooks that use no ' +
      'clock, no Math.random and no value outside state.',
  ];
}

/** Throws an error whose message is for the user. */
export async function replay(
  history: History,
  step: number,
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<Examined> {
  const request = await requestFor(history, step);
  signal.throwIfAborted();
  const from = request.resumeFrom?.step ?? 0;
  let progress: Progress = { from, reached: from, phase: 'loading' };
  let dump: ExportedFile[] = [];
  let over = false;
  return new Promise((resolve, reject) => {
    function end(outcome: Examined | Error): void {
      over = true;
      signal.removeEventListener('abort', cancel);
      handle.send('stop');
      if (outcome instanceof Error) reject(outcome);
      else resolve(outcome);
    }
    const cancel = (): void => end(new Error('It was cancelled.'));
    signal.addEventListener('abort', cancel);
    const handle = startRun(request, (events) => {
      if (over) return;
      for (const event of events) {
        if (event.type === 'phase') progress = { ...progress, phase: event.phase };
        if (event.type === 'step') progress = { ...progress, reached: event.step };
        if (event.type === 'dump' && event.step === step) dump = event.files;
        if (event.type === 'examination') {
          const { examination } = event;
          return end({ examination, dump, doubts: lossDoubts(history, request, step, examination.loss) });
        }
        if (event.type === 'console' && event.text.startsWith(`Step ${step} cannot be examined.`))
          return end(new Error(event.text));
        if (event.type === 'failed') return end(new Error(`The replay failed. ${event.failure.message}`));
        if (isEnding(event))
          return end(
            new Error(`The replay ended early, at step ${count(progress.reached)}. A hook may have called stop.`),
          );
      }
      onProgress(progress);
    });
  });
}
