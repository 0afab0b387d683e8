// The code and settings of a run over time, as its edits tell them.
import type { RunEdit, RunRecord } from './format.ts';

export type Version = RunEdit['before'];

/** The version that the edit of this index replaced. Past the last edit, it is the run's newest. */
export function versionBefore({ edits, source, overrides, settings }: RunRecord, edit: number): Version {
  return edits?.[edit]?.before ?? { source, overrides, settings };
}

/** The version that took `step`, and so made its checkpoint. */
export function versionAt(record: RunRecord, step: number): Version {
  const next = record.edits?.findIndex((edit) => edit.step >= step) ?? -1;
  return versionBefore(record, next < 0 ? Infinity : next);
}
