// How much room runs take. IndexedDB tells no value's size, and to read all of a run in order to weigh it is too slow.
import { keysUnder, read } from './database.ts';
import { referencesIn } from './files.ts';
import { METRIC_NAMES, PART_STORES, type RunRecord, type StoredCheckpoint } from './format.ts';

/** The values of one store are much alike, so this many stand for the rest. */
const SAMPLE = 16;
const COUNTED = ['metrics', 'checkpoints', 'tensors'];

const sum = (sizes: number[]): number => sizes.reduce((total, size) => total + size, 0);

function sizeOf(value: unknown): number {
  if (ArrayBuffer.isView(value)) return value.byteLength;
  if (typeof value === 'string') return value.length;
  if (typeof value !== 'object' || value === null) return 8;
  return sum((Array.isArray(value) ? value : Object.entries(value).flat()).map(sizeOf));
}

export const checkpointBytes = (checkpoint: StoredCheckpoint): number =>
  sizeOf(checkpoint) + 4 * sum(checkpoint.tensors.map(({ length }) => length));

/** Before the browser's compression, and with attached files that other runs may share. */
export function runBytes(record: RunRecord): Promise<number> {
  return read(async (transaction) => {
    const keys = keysUnder(record.id);
    const sampled = PART_STORES.filter((name) => !COUNTED.includes(name)).map(async (name) => {
      const store = transaction.objectStore(name);
      const [count, sample] = await Promise.all([store.count(keys), store.getAll(keys, SAMPLE)]);
      return count && (count * sizeOf(sample)) / sample.length;
    });
    const [checkpoints, ...parts] = await Promise.all([
      transaction.objectStore('checkpoints').getAll(keys),
      ...sampled,
    ]);
    const files = referencesIn(record.attachments).map(({ size }) => size);
    const metrics = 8 * METRIC_NAMES.length * record.step;
    return Math.round(sum([sizeOf(record), metrics, ...checkpoints.map(checkpointBytes), ...parts, ...files]));
  });
}

/** What the browser says that this site uses, where it tells. */
export const siteBytes = async (): Promise<number | undefined> => (await navigator.storage?.estimate())?.usage;
