// What the user does to a run, other than train it.
import { annotate, setPinned, takeAnnotations, type Annotations } from '../../runs/annotations.ts';
import { duplicateRun } from '../../runs/copies.ts';
import { storageProblem } from '../../runs/database.ts';
import type { RunRecord } from '../../runs/format.ts';
import { deleteRun } from '../../runs/library.ts';
import { lockRun, unlockRun } from '../../runs/locks.ts';
import { runName } from '../wording.ts';
import { dismiss, dismissUnsaved, warn } from './notices.ts';
import { inMemory, nextNumber, publish, refreshRuns, showStored, tellOtherTabs, unlist } from './runs.ts';

async function attempt(record: RunRecord, verb: string, work: () => Promise<void>): Promise<void> {
  dismiss('action');
  try {
    await work();
    tellOtherTabs();
  } catch (error) {
    warn('action', `${runName(record)} could not be ${verb}. ${storageProblem(error)}`);
  }
}

export const annotateRun = (record: RunRecord, change: Annotations): Promise<void> =>
  attempt(record, 'changed', async () => {
    const recorder = inMemory.get(record.id);
    const stored = await annotate(record.id, change).catch((error: unknown) => {
      if (!recorder || recorder.everStored) throw error;
    });
    if (stored || !recorder) return refreshRuns();
    takeAnnotations(recorder.history.record, { ...recorder.history.record, ...change });
    publish(recorder.history);
  });

export const pinCheckpoint = (record: RunRecord, step: number, pin: boolean): Promise<void> =>
  attempt(record, 'changed', async () => {
    await setPinned(record.id, step, pin);
    await refreshRuns();
  });

export const duplicate = (record: RunRecord): Promise<void> =>
  attempt(record, 'duplicated', async () => {
    await inMemory.get(record.id)?.save();
    const copy = await duplicateRun(record.id, { number: nextNumber(), name: `${runName(record)} copy` });
    await showStored(copy.id);
  });

export const removeRun = (record: RunRecord): Promise<void> =>
  attempt(record, 'deleted', async () => {
    const { id } = record;
    if (!(await lockRun(id))) throw new Error('It is training in another tab. Stop it there first.');
    const recorder = inMemory.get(id);
    // This ends its attempts to catch up, which would bring it back.
    inMemory.delete(id);
    try {
      await recorder?.save();
      if (!recorder || recorder.everStored) await deleteRun(id);
      dismissUnsaved(id);
      unlist(id);
    } catch (error) {
      if (recorder) inMemory.set(id, recorder);
      throw error;
    } finally {
      if (!inMemory.has(id)) await unlockRun(id);
    }
  });
