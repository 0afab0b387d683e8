// Where the replay of a past step can begin: at a checkpoint from which one version of the code led to that step.
import type { RunRecord } from './format.ts';
import type { History } from './history.ts';

type Replayable = Pick<History, 'record' | 'savedCheckpoints' | 'checkpoint' | 'diagnoses'>;

/** A pause has looked at one step more than the run has taken. */
export const lastReplayable = ({ record, diagnoses }: Replayable): number =>
  diagnoses.at(-1)?.step === record.step + 1 ? record.step + 1 : record.step;

/** The last step before the code that took `step`, or 0. */
export const editBefore = ({ edits }: RunRecord, step: number): number =>
  edits?.findLast((edit) => edit.step < step)?.step ?? 0;

/** The steps of the checkpoints that serve, the nearest first. 0 is the start of the run. */
export function startsFor({ record, savedCheckpoints, checkpoint }: Replayable, step: number): number[] {
  const earliest = editBefore(record, step);
  const all = new Set([0, ...savedCheckpoints, checkpoint?.step ?? 0]);
  return [...all].filter((start) => start >= earliest && start < step).sort((a, b) => b - a);
}

/** The stretches of steps that have a start. */
export function replayableSteps(history: Replayable): [first: number, last: number][] {
  const ends = [...(history.record.edits ?? []).map(({ step }) => step), lastReplayable(history)];
  const stretches: [number, number][] = [];
  for (const end of ends) {
    const start = startsFor(history, end).at(-1);
    if (start === undefined) continue;
    const before = stretches.at(-1);
    if (before && before[1] >= start) before[1] = end;
    else stretches.push([start + 1, end]);
  }
  return stretches;
}
