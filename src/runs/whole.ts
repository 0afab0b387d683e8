// All of a run at once, as a run file holds it. A history alone has only what the screen shows.
import type { Checkpoint, RunEvent } from '../worker/protocol.ts';
import type { Grid, Log } from './format.ts';
import { MOST_GRIDS, THINNED_GRIDS } from './grids.ts';
import { applyEvent, withoutType, type History } from './history.ts';
import { inheritLabels, keptCheckpoints, spreadSteps } from './retention.ts';

export interface DatedCheckpoint extends Checkpoint {
  /** Milliseconds since 1970. */
  savedAt?: number;
}

/** Each list is in the order of its steps. */
export interface WholeRun {
  /** With the `contents` of its attachments. */
  history: History;
  /** What was logged and is in no series. */
  logs: Log[];
  grids: Grid[];
  checkpoints: DatedCheckpoint[];
}

export const upToStep = <Each extends { step: number }>(all: Each[], last: number): Each[] =>
  all.filter(({ step }) => step <= last);

/** Records an event in memory, and keeps what the database would keep. */
export function takeEvent(run: WholeRun, event: RunEvent): void {
  const log = applyEvent(run.history, event);
  if (log) run.logs.push(log);
  if (event.type === 'started') {
    run.logs = upToStep(run.logs, event.step);
    run.grids = upToStep(run.grids, event.step);
    run.checkpoints = upToStep(run.checkpoints, event.step);
  }
  if (event.type === 'predictions') {
    const grids = [...upToStep(run.grids, event.step - 1), withoutType(event)];
    const steps = grids.map(({ step }) => step);
    const kept = steps.length > MOST_GRIDS ? spreadSteps(steps, THINNED_GRIDS) : steps;
    run.grids = grids.filter(({ step }) => kept.includes(step));
  }
  if (event.type === 'checkpoint') {
    const { step } = event.checkpoint;
    const replaced = run.checkpoints.find((each) => each.step === step);
    const newest = { ...inheritLabels(event.checkpoint, replaced), savedAt: Date.now() };
    const all = [...upToStep(run.checkpoints, step - 1), newest];
    const kept = keptCheckpoints(all, event.keep);
    run.checkpoints = all.filter((each) => kept.includes(each) || run.history.record.pinned?.includes(each.step));
  }
}
