// How long a run had trained at each step. A few steps are noted, and those between them are taken to be equally long.
import type { RunRecord } from './format.ts';
import { spreadOut } from './retention.ts';

export type Clock = NonNullable<RunRecord['clock']>;

const MOST_NOTES = 64;

/** A run from the command line has only the mean time of a step. */
export function clockOf({ clock, summary }: RunRecord): Clock | undefined {
  if (clock?.length) return clock;
  if (!summary?.msPerStep) return undefined;
  return [{ step: summary.steps, seconds: (summary.steps * summary.msPerStep) / 1000 }];
}

const START = { step: 0, seconds: 0 };

/** Past the last note, the run is taken to go on at its mean pace. */
export function secondsAt(clock: Clock, step: number): number {
  const next = clock.findIndex((note) => note.step >= step);
  const [from, to] = next < 0 ? [START, clock.at(-1)!] : [clock[next - 1] ?? START, clock[next]];
  return from.seconds + ((to.seconds - from.seconds) * (step - from.step)) / (to.step - from.step || 1);
}

/** The clock of a run that has come to `step` in so many more seconds. */
export function withTime(clock: Clock, step: number, elapsed: number): Clock {
  const seconds = (clock.at(-1)?.seconds ?? 0) + elapsed;
  return spreadOut([...clock.filter((note) => note.step < step), { step, seconds }], MOST_NOTES);
}

export const clockUpTo = (clock: Clock, step: number): Clock =>
  step > 0 ? [...clock.filter((note) => note.step < step), { step, seconds: secondsAt(clock, step) }] : [];
