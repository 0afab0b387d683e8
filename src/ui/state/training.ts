// The run that this page trains: it starts the worker, and hands the events to the recorder and the screen.
import { create } from 'zustand';
import { storageProblem } from '../../runs/database.ts';
import { loadContents } from '../../runs/files.ts';
import type { RunRecord } from '../../runs/format.ts';
import { newHistory, type History } from '../../runs/history.ts';
import { loadNewestCheckpoint, loadRun } from '../../runs/library.ts';
import { withRunLock } from '../../runs/locks.ts';
import { Recorder } from '../../runs/recorder.ts';
import { startRun, type RunHandle } from '../../worker/client.ts';
import { isEnding, type Command, type Phase, type RunRequest } from '../../worker/protocol.ts';
import { runName } from '../wording.ts';
import { attachedFiles, attachedTo } from './attachments.ts';
import { dismissCheck } from './check.ts';
import { draftOverrides, draftSource, setShowRunCode, useDrafts } from './drafts.ts';
import { dismiss, warn } from './notices.ts';
import { Pace } from './pace.ts';
import { inMemory, publish, show, useRuns } from './runs.ts';

/** A drawing costs some 50 ms of a core that the training wants. Only the first few, which show a run start, come fast. */
const msUntilDrawing = (drawings: number): number => (drawings < 8 ? 250 : 1000);

export interface Active {
  record: RunRecord;
  phase: Phase | 'pausing' | 'stopping' | 'saving';
  stepsPerSecond?: number;
}

export const useTraining = create<{ active?: Active }>(() => ({}));

let handle: RunHandle | undefined;
let whenIdle: Promise<void> = Promise.resolve();

function update(change: Partial<Active>): void {
  useTraining.setState(({ active }) => ({ active: active && { ...active, ...change } }));
}

function enter(phase: Active['phase']): void {
  const now = useTraining.getState().active?.phase;
  if (now === 'stopping' && phase !== 'saving') return;
  if (now === 'pausing' && !['paused', 'stopping', 'saving'].includes(phase)) return;
  update({ phase });
}

export function send(command: Command): void {
  if (!handle && (command !== 'stop' || useTraining.getState().active?.phase !== 'loading')) return;
  handle?.send(command);
  if (command === 'stop') enter('stopping');
  if (command === 'pause') enter('pausing');
}

function newRecorder(history: History): Recorder {
  let reported: string | undefined;
  return new Recorder(history, (problem) => {
    if (problem === undefined || problem === reported) return;
    reported = problem;
    warn('storage', `${runName(history.record)} could not be saved. Training goes on, in memory only. ${problem}`);
  });
}

/** Resolves when the worker has ended and all that it reported is saved. */
async function train(
  recorder: Recorder,
  request: Pick<RunRequest, 'overrides' | 'resumeFrom' | 'singleStep'>,
): Promise<void> {
  const { history } = recorder;
  const files = attachedFiles({ attachments: history.record.attachments, contents: history.contents });
  let pace = new Pace();
  let drawings = 0;
  let drawTimer: ReturnType<typeof setTimeout> | undefined;

  function draw(): void {
    clearTimeout(drawTimer);
    drawTimer = undefined;
    publish(history);
    update({ record: { ...history.record }, stepsPerSecond: pace.stepsPerSecond });
  }

  // Stop may have come while the attachments were read.
  if (useTraining.getState().active?.phase === 'stopping') return;
  inMemory.set(history.record.id, recorder);
  show(history);
  await new Promise<void>((ended) => {
    handle = startRun(
      { ...request, ...files, source: history.record.source, replicas: true, predictions: true, checkpoints: true },
      (events) => {
        recorder.take(events);
        if (events.some(({ type }) => type === 'step')) pace.note(history.record.step, performance.now());
        if (events.some(isEnding)) return ended();
        const phase = events.findLast((event) => event.type === 'phase')?.phase;
        if (phase) enter(phase);
        if (phase === 'paused') {
          pace = new Pace();
          drawings = 0;
          draw();
          void recorder.save().then(() => inMemory.has(history.record.id) && draw());
        } else drawTimer ??= setTimeout(draw, msUntilDrawing(drawings++));
      },
    );
  });
  handle = undefined;
  enter('saving');
  await recorder.save();
  draw();
  if (recorder.stored) inMemory.delete(history.record.id);
}

/** Makes `record` the active run for as long as `work` takes, under its lock. */
function occupy(record: RunRecord, work: () => Promise<void>): void {
  dismiss('action');
  dismissCheck();
  useTraining.setState({ active: { record: { ...record }, phase: 'loading' } });
  whenIdle = withRunLock(record.id, work)
    .then((free) => {
      if (!free) warn('action', `${runName(record)} is training in another tab.`);
    })
    .catch((error: unknown) => warn('action', `${runName(record)} could not start. ${storageProblem(error)}`))
    .finally(() => useTraining.setState({ active: undefined }));
}

/** Starts a new run of the draft. A paused run is stopped first, and can be resumed later. */
export async function runDraft(singleStep: boolean): Promise<void> {
  const drafts = useDrafts.getState();
  const [bad] = Object.values(drafts.badSettings);
  if (bad) return warn('action', `Nothing was run: ${bad.problem}`);
  send('stop');
  await whenIdle;
  if (useTraining.getState().active) return;
  setShowRunCode(false);
  const number = 1 + useRuns.getState().records.reduce((most, record) => Math.max(most, record.number), 0);
  const overrides = draftOverrides(drafts);
  const history = newHistory({ number, file: drafts.file, source: draftSource(drafts), overrides });
  occupy(history.record, async () => {
    const { attachments, contents } = await attachedTo(drafts.file);
    if (attachments) history.record.attachments = attachments;
    history.contents = contents;
    await train(newRecorder(history), { overrides, singleStep });
  });
}

/** Carries a run on from its newest checkpoint, with its own code, settings and attachments. */
export function resume(record: RunRecord, singleStep: boolean): void {
  occupy(record, async () => {
    // Another tab may have trained the run since this one opened it, so it is read again under the lock.
    const unsaved = inMemory.get(record.id);
    const history = unsaved?.history ?? (await loadRun(record.id));
    if (!history) throw new Error('It has been deleted.');
    const resumeFrom = history.checkpoint ?? (await loadNewestCheckpoint(record.id));
    if (!resumeFrom) throw new Error('It has no checkpoint.');
    history.contents ??= await loadContents(history.record.attachments);
    const overrides = history.record.settings ?? history.record.overrides;
    await train(unsaved ?? newRecorder(history), { overrides, resumeFrom, singleStep });
  });
}
