// The run that this page trains: it starts the worker, and hands the events to the recorder and the screen.
import { create } from 'zustand';
import { clockOf, withTime } from '../../runs/clock.ts';
import { storageProblem } from '../../runs/database.ts';
import { attachedFiles } from '../../runs/files.ts';
import type { RunRecord } from '../../runs/format.ts';
import { lockRun, unlockRun } from '../../runs/locks.ts';
import type { Recorder } from '../../runs/recorder.ts';
import { startRun, type Edit, type RunHandle } from '../../worker/client.ts';
import {
  isEnding,
  type Command,
  type Failure,
  type Phase,
  type RunEvent,
  type RunRequest,
} from '../../worker/protocol.ts';
import { runName } from '../wording.ts';
import { dismissCheck } from './check.ts';
import { noteNumerics } from './examinations.ts';
import { dismiss, warn } from './notices.ts';
import { Pace } from './pace.ts';
import { inMemory, publish, show, tellOtherTabs, useRuns } from './runs.ts';
import { showTab } from './tab.ts';

/** A drawing costs a core that the training wants. Only the first few, which show a run start, come fast. */
const msUntilDrawing = (drawings: number): number => (drawings < 8 ? 250 : 1000);

export interface Active {
  record: RunRecord;
  phase: Phase | 'pausing' | 'stopping' | 'saving';
  stepsPerSecond?: number;
  /** What is being fetched while it loads. */
  download?: { what: string; share: number | null };
}

export const useTraining = create<{ active?: Active }>(() => ({}));

let handle: RunHandle | undefined;
/** What the run was last told to do. Each command is a new object. */
let wish: { command: Command } | undefined;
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
  wish = { command };
  if (command === 'stop') enter('stopping');
  if (command === 'pause') enter('pausing');
}

/** Pauses the run if it trains. Gives the function that lets it go on, unless the user has had a say meanwhile. */
export async function holdTraining(): Promise<() => void> {
  const phase = (): Active['phase'] | undefined => useTraining.getState().active?.phase;
  const trains = handle && wish?.command === 'continue' && phase() !== 'paused';
  if (trains) send('pause');
  const held = trains ? wish : undefined;
  await new Promise<void>((rested) => {
    const look = (): void => void (phase() !== 'pausing' && (unsubscribe(), rested()));
    const unsubscribe = useTraining.subscribe(look);
    look();
  });
  return () => void (held && wish === held && send('continue'));
}

/** Gives the failure, if the run goes on with its old code. */
export const sendEdit = async (edit: Edit): Promise<Failure | undefined> =>
  handle ? handle.edit(edit) : { kind: 'run', message: 'The run is not training.' };

export type Start = Pick<RunRequest, 'source' | 'overrides' | 'resumeFrom' | 'edited' | 'singleStep'>;

/** Resolves when the worker has ended and all that it reported is saved. `admit` gives the events to record. */
export async function train(
  recorder: Recorder,
  start: Start,
  admit = (events: RunEvent[]): RunEvent[] => events,
): Promise<void> {
  const { history } = recorder;
  const files = attachedFiles(history.record.attachments, history.contents);
  let pace = new Pace();
  let drawings = 0;
  let drawTimer: ReturnType<typeof setTimeout> | undefined;
  let recorded = false;
  /** When the run's clock was last brought up to date. It is absent while the run rests. */
  let clockedAt: number | undefined;
  // The run's summary goes when it starts again, and may be all that it has.
  if (clockOf(history.record)) history.record.clock = clockOf(history.record);

  function keepTime(events: RunEvent[]): void {
    const [now, { record }] = [performance.now(), history];
    if (events.some(({ type }) => type === 'step')) {
      pace.note(record.step, now);
      record.clock = withTime(record.clock ?? [], record.step, (now - (clockedAt ?? now)) / 1000);
      clockedAt = now;
    }
    const phase = events.findLast((event) => event.type === 'phase')?.phase;
    if (phase === 'training') clockedAt ??= now;
    if (phase === 'paused') clockedAt = undefined;
  }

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
    const wanted = { dumps: true, layers: true, replicas: true, predictions: true, checkpoints: true };
    wish = { command: start.singleStep ? 'step' : 'continue' };
    // The worker says nothing until its script has come.
    update({ download: { what: 'TensorFlow.js', share: null } });
    handle = startRun({ ...start, ...files, ...wanted }, (events) => {
      const admitted = admit(events);
      if (admitted.length > 0) recorder.take(admitted);
      noteNumerics(history.record.id, admitted);
      const halted = admitted.some((event) => event.type === 'nonFinite' && event.action === 'pause');
      if (halted && useRuns.getState().open?.record.id === history.record.id) showTab('Numerics');
      recorded ||= admitted.length > 0;
      keepTime(admitted);
      if (events.some(isEnding)) return ended();
      const phase = events.findLast((event) => event.type === 'phase')?.phase;
      const download = events.findLast((event) => event.type === 'download');
      if (phase || download) update({ download });
      if (phase) enter(phase);
      if (phase === 'paused' || events.some(({ type }) => type === 'edited')) {
        pace = new Pace();
        drawings = 0;
        draw();
        if (recorded) void recorder.save().then(() => inMemory.has(history.record.id) && draw());
      } else drawTimer ??= setTimeout(draw, msUntilDrawing(drawings++));
    });
  });
  handle = undefined;
  enter('saving');
  if (recorded) await recorder.save();
  draw();
  if (recorder.stored) inMemory.delete(history.record.id);
}

/** Makes `record` the active run for as long as `work` takes. Its lock is kept until all of it is stored. */
export function occupy(record: RunRecord, work: () => Promise<void>): Promise<void> {
  dismiss('action');
  dismissCheck();
  useTraining.setState({ active: { record: { ...record }, phase: 'loading' } });
  const locked = async (): Promise<void> => {
    try {
      if (!(await lockRun(record.id))) return warn('action', `${runName(record)} is training in another tab.`);
      tellOtherTabs();
      await work();
    } catch (error) {
      warn('action', `${runName(record)} could not start. ${storageProblem(error)}`);
    } finally {
      if (!inMemory.has(record.id)) await unlockRun(record.id);
      useTraining.setState({ active: undefined });
      tellOtherTabs();
    }
  };
  return (whenIdle = locked());
}

/** Stops the active run, which can be resumed later. */
export function makeWay(): Promise<void> {
  send('stop');
  return whenIdle;
}
