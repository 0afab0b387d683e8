// Trains the runs of a sweep one after another. It is stored, so it goes on after a reload, or in another tab.
import { create } from 'zustand';
import { storageProblem } from '../../runs/database.ts';
import type { RunRecord } from '../../runs/format.ts';
import { newHistory, newRunId } from '../../runs/history.ts';
import { deleteRun } from '../../runs/library.ts';
import { inTurnWithOtherTabs } from '../../runs/locks.ts';
import type { Settings } from '../../worker/protocol.ts';
import { attachedTo, contentsOf } from '../state/attachments.ts';
import { loadJson, onJsonElsewhere, storeJson } from '../state/local-storage.ts';
import { warn } from '../state/notices.ts';
import { prefer } from '../state/preferences.ts';
import { hasCheckpoint, historyOf, nextNumber } from '../state/runs.ts';
import { newRecorder } from '../state/saving.ts';
import { carryOn, draftToRun } from '../state/starts.ts';
import { showTab } from '../state/tab.ts';
import { makeWay, occupy, train, useTraining } from '../state/training.ts';
import { describeValues, parseSweep, type Entry, type Sweep } from './plan.ts';

export const useSweep = create<{ sweep?: Sweep }>(() => ({ sweep: parseSweep(loadJson('sweep')) }));

/** Whether the page knows more than the browser would store. */
let unstored = false;

function keep(sweep: Sweep | undefined): void {
  useSweep.setState({ sweep });
  unstored = !storeJson('sweep', sweep);
  if (unstored && sweep) warn('drafts', 'The browser will not store the sweep, so a reload would end it.');
}

function current(): Sweep | undefined {
  if (!unstored) useSweep.setState({ sweep: parseSweep(loadJson('sweep')) });
  return useSweep.getState().sweep;
}

/** Does nothing if the entry's sweep has been cancelled meanwhile. */
function note({ id }: Entry, change: Partial<Entry>, held = false): void {
  const sweep = current();
  if (!sweep?.entries.some((entry) => entry.id === id)) return;
  const entries = sweep.entries.map((entry) => (entry.id === id ? { ...entry, ...change } : entry));
  keep({ ...sweep, entries, held: held || sweep.held });
}

/** Gives the record as it ends. A run that was cut off goes on from its checkpoint, or starts again if it has none. */
async function trainEntry(
  { file, source, overrides, attachments }: Sweep,
  entry: Entry,
): Promise<RunRecord | undefined> {
  const { id, values } = entry;
  const earlier = await historyOf(id).catch(() => undefined);
  if (earlier?.record.status === 'finished' || earlier?.record.status === 'failed') return earlier.record;
  const history = newHistory({
    file,
    source,
    overrides: { ...overrides, ...values },
    attachments,
    number: earlier?.record.number ?? nextNumber(),
  });
  Object.assign(history.record, { id, name: `${file}: ${describeValues(entry)}` });
  let ended: RunRecord | undefined;
  await untilIdle();
  await occupy(earlier?.record ?? history.record, async () => {
    if (earlier && hasCheckpoint(earlier)) return void (ended = await carryOn(id, {}));
    if (earlier) await deleteRun(id);
    history.contents = await contentsOf(attachments);
    await train(newRecorder(history), { source, overrides: history.record.overrides });
    ended = history.record;
  });
  return ended;
}

async function untilIdle(): Promise<void> {
  while (useTraining.getState().active) {
    await new Promise<void>((changed) => {
      const unsubscribe = useTraining.subscribe(() => (unsubscribe(), changed()));
    });
  }
}

async function drain(): Promise<void> {
  for (;;) {
    await untilIdle();
    const sweep = current();
    const entry = sweep?.entries.find(({ done }) => !done);
    if (!sweep || sweep.held || !entry) return;
    // A hook may stop its run too, and then the sweep goes on.
    let stoppedByUser = false;
    const unsubscribe = useTraining.subscribe(({ active }) => {
      stoppedByUser ||= active?.record.id === entry.id && active.phase === 'stopping';
    });
    const ended = await trainEntry(sweep, entry).finally(unsubscribe);
    if (!ended || stoppedByUser) note(entry, {}, true);
    else note(entry, { done: true, problem: ended.failure?.message });
  }
}

let draining = false;

function drive(): void {
  const sweep = current();
  if (draining || !sweep || sweep.held || sweep.entries.every(({ done }) => done)) return;
  draining = true;
  void inTurnWithOtherTabs('lockstep.sweep', drain)
    .finally(() => (draining = false))
    // A sweep may have been queued while the lock was being freed.
    .then(drive);
}

export function compareSweep({ entries }: Sweep): void {
  prefer({ compared: entries.map(({ id }) => id) });
  showTab('Compare');
}

/** A paused run would hold the queue up for ever, so it is stopped, as Run stops it. */
async function proceed(sweep: Sweep): Promise<void> {
  if (useTraining.getState().active?.phase === 'paused') await makeWay();
  keep({ ...sweep, held: false });
  drive();
}

/** Queues a run of the draft for each of `all`, behind the run that trains. */
export async function startSweep(all: Partial<Settings>[]): Promise<void> {
  const ready = await draftToRun();
  if (!ready) return;
  try {
    const { attachments } = await attachedTo(ready.draft.file, ready.withData);
    const sweep = { ...ready.draft, attachments, entries: all.map((values) => ({ id: newRunId(), values })) };
    compareSweep(sweep);
    await proceed(sweep);
  } catch (error) {
    warn('action', `Nothing was queued. ${storageProblem(error)}`);
  }
}

export const continueSweep = (): Promise<void> => proceed(useSweep.getState().sweep!);

/** The run that trains goes on, and those that have trained stay. */
export const dropSweep = (): void => keep(undefined);

export function followSweep(): void {
  onJsonElsewhere('sweep', drive);
  drive();
}
