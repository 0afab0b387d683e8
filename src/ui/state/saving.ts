// What the page does when a run cannot be saved: it says so, offers the download, and tries again.
import type { History } from '../../runs/history.ts';
import { unlockRun } from '../../runs/locks.ts';
import { Recorder, type Waiting } from '../../runs/recorder.ts';
import { runName } from '../wording.ts';
import { dismissUnsaved, warn } from './notices.ts';
import { inMemory, publish, show, tellOtherTabs } from './runs.ts';
import { send, useTraining, type Active } from './training.ts';

const RETRY_EVERY_MS = 3000;
const UNDER_WAY: (Active['phase'] | undefined)[] = ['loading', 'compiling', 'training', 'validating', 'applying'];

/** A full disk pauses the run, once: a user who resumes it has chosen to train in memory. */
export function newRecorder(history: History, rest?: Waiting): Recorder {
  const { id } = history.record;
  let reported: string | undefined;
  let pausedForRoom = false;
  let announced = false;

  function phase(): Active['phase'] | undefined {
    const { active } = useTraining.getState();
    return active?.record.id === id ? active.phase : undefined;
  }

  function say(): void {
    const consequence = pausedForRoom
      ? 'Training is paused, and goes on once there is room.'
      : 'What is not saved lasts until you leave this page.';
    warn('storage', `${runName(history.record)} could not be saved. ${reported} ${consequence}`, id);
  }

  async function retry(): Promise<void> {
    // Each try copies a checkpoint, so a run that trains on waits for its next one.
    if (inMemory.get(id) === recorder && (!phase() || phase() === 'paused')) await recorder.catchUp();
    if (inMemory.get(id) !== recorder) return dismissUnsaved(id);
    if (pausedForRoom && phase() !== 'paused' && phase() !== 'pausing') {
      pausedForRoom = false;
      say();
    }
    if (!recorder.stored || phase() === 'pausing') return void setTimeout(retry, RETRY_EVERY_MS);
    if (pausedForRoom) send('continue');
    [reported, pausedForRoom] = [undefined, false];
    dismissUnsaved(id);
    publish(history);
    if (phase()) return;
    inMemory.delete(id);
    await unlockRun(id);
    tellOtherTabs();
  }

  function onSave(problem?: string, outOfRoom = false): void {
    if (problem === undefined) {
      // From the first save on, the other tabs follow the run by themselves.
      if (!announced) tellOtherTabs();
      announced = true;
    } else if (problem !== reported) {
      if (reported === undefined) setTimeout(retry, RETRY_EVERY_MS);
      reported = problem;
      if (outOfRoom && UNDER_WAY.includes(phase())) {
        pausedForRoom = true;
        send('pause');
      }
      say();
    }
  }

  const recorder = new Recorder(history, onSave, rest);
  return recorder;
}

/** Opens a whole run that storage has refused, and stores it once it can. */
export function keepInMemory(history: History, rest: Waiting): void {
  const recorder = newRecorder(history, rest);
  inMemory.set(history.record.id, recorder);
  show(history);
  void recorder.save();
}
