// Checkpoints in the database: a header, and each tensor's values in chunks.
import type { Checkpoint, SavedTensor } from '../worker/protocol.ts';
import { keysUnder, type Reading, type Writing } from './database.ts';
import { inheritLabels, keptCheckpoints } from './retention.ts';

/** 4 MB. Browsers limit the size of one value, and copy it whole. */
const CHUNK_VALUES = 2 ** 20;

export async function checkpointSteps(transaction: Reading, run: string): Promise<number[]> {
  const keys = await transaction.objectStore('checkpoints').getAllKeys(keysUnder(run));
  return keys.map(([, step]) => step);
}

async function deleteCheckpoint(transaction: Writing, run: string, step: number): Promise<void> {
  await transaction.objectStore('checkpoints').delete([run, step]);
  await transaction.objectStore('tensors').delete(keysUnder(run, step));
}

/** Saves a checkpoint in the place of any at its step, and drops those that are not held by `keep`, a label or a pin. */
export async function putCheckpoint(
  transaction: Writing,
  run: string,
  checkpoint: Checkpoint,
  keep: number,
): Promise<void> {
  const { step, tensors } = checkpoint;
  const store = transaction.objectStore('checkpoints');
  const replaced = await store.get([run, step]);
  await deleteCheckpoint(transaction, run, step);
  for (const [index, { values }] of tensors.entries()) {
    for (let offset = 0; offset < values.length; offset += CHUNK_VALUES) {
      // A subarray would bring its whole buffer along.
      const chunk = values.slice(offset, offset + CHUNK_VALUES);
      await transaction.objectStore('tensors').put(chunk, [run, step, index, offset]);
    }
  }
  const headers = tensors.map(({ values, ...header }) => ({ ...header, length: values.length }));
  await store.put({ ...inheritLabels(checkpoint, replaced), tensors: headers, savedAt: Date.now() }, [run, step]);
  const all = await store.getAll(keysUnder(run));
  const kept = keptCheckpoints(all, keep);
  const pinned = (await transaction.objectStore('runs').get(run))?.pinned ?? [];
  for (const old of all) {
    if (!kept.includes(old) && !pinned.includes(old.step)) await deleteCheckpoint(transaction, run, old.step);
  }
}

export async function getNewestCheckpoint(transaction: Reading, run: string): Promise<Checkpoint | undefined> {
  const step = (await checkpointSteps(transaction, run)).at(-1);
  return step === undefined ? undefined : getCheckpoint(transaction, run, step);
}

export async function getCheckpoint(transaction: Reading, run: string, step: number): Promise<Checkpoint | undefined> {
  const stored = await transaction.objectStore('checkpoints').get([run, step]);
  if (!stored) return undefined;
  const { savedAt, tensors: headers, ...checkpoint } = stored;
  const tensors: SavedTensor[] = [];
  for (const [index, { length, ...header }] of headers.entries()) {
    const chunks = await transaction.objectStore('tensors').getAll(keysUnder(run, checkpoint.step, index));
    if (chunks.reduce((sum, chunk) => sum + chunk.length, 0) !== length) {
      throw new Error(`The checkpoint of ${new Date(savedAt).toLocaleString()} lacks part of ${header.name}.`);
    }
    const values = header.dtype === 'float32' ? new Float32Array(length) : new Int32Array(length);
    let offset = 0;
    for (const chunk of chunks) {
      values.set(chunk, offset);
      offset += chunk.length;
    }
    tensors.push({ ...header, values });
  }
  return { ...checkpoint, tensors };
}
