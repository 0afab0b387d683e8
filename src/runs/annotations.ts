// The fields of a record that are the user's. Any tab may change them at any time, without the run's lock.
import { write } from './database.ts';
import type { RunRecord } from './format.ts';

const FIELDS = ['name', 'note', 'pinned', 'untrusted'] as const;

export type Annotations = Pick<RunRecord, (typeof FIELDS)[number]>;

/** Makes the annotations of `record` those of `from`. */
export function takeAnnotations(record: RunRecord, from: Annotations): RunRecord {
  for (const field of FIELDS) {
    if (from[field] === undefined) delete record[field];
    else Object.assign(record, { [field]: from[field] });
  }
  return record;
}

/** A field that is given as `undefined` is removed. Gives the new record, if the run is stored. */
export function annotate(id: string, change: Annotations): Promise<RunRecord | undefined> {
  return write(async (transaction) => {
    const record = await transaction.objectStore('runs').get(id);
    if (record) await transaction.objectStore('runs').put(takeAnnotations(record, { ...record, ...change }));
    return record;
  });
}

export function setPinned(id: string, step: number, pin: boolean): Promise<RunRecord> {
  return write(async (transaction) => {
    const record = await transaction.objectStore('runs').get(id);
    const exists = await transaction.objectStore('checkpoints').getKey([id, step]);
    if (!record || (pin && !exists)) throw new Error(`The checkpoint at step ${step} is no longer stored.`);
    const others = (record.pinned ?? []).filter((each) => each !== step);
    record.pinned = pin ? [...others, step].sort((a, b) => a - b) : others;
    await transaction.objectStore('runs').put(record);
    return record;
  });
}
