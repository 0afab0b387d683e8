// The code and settings of a run over time, as its edits tell them.
import type { RunEdit, RunRecord } from './format.ts';

export type Version = RunEdit['before'];

/** The version that the edit of this index replaced. Past the last edit, it is the run's newest. */
export function versionBefore({ edits, source, overrides, settings }: RunRecord, edit: number): Version {
  return edits?.[edit]?.before ?? { source, overrides, settings };
}

export function versionIndexAt({ edits = [] }: RunRecord, step: number): number {
  const next = edits.findIndex((edit) => edit.step >= step);
  return next < 0 ? edits.length : next;
}

/** The version that took `step`, and so made its checkpoint. */
export const versionAt = (record: RunRecord, step: number): Version =>
  versionBefore(record, versionIndexAt(record, step));
