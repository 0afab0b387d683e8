// Records events into a database that is deleted after each test.
import 'fake-indexeddb/auto';
import { deleteDB } from 'idb';
import { afterEach, vi } from 'vitest';
import { read } from './database.ts';
import { newHistory } from './history.ts';
import { Recorder } from './recorder.ts';

afterEach(async () => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
  await deleteDB('lockstep');
});

export async function record(
  events,
  history = newHistory({ number: 1, file: 'net', source: 'code', overrides: { lr: 0 } }),
) {
  const problems = [];
  const recorder = new Recorder(history, (problem) => problems.push(problem));
  const take = (more) => (recorder.take(more), recorder.save());
  await take(events);
  return { id: history.record.id, recorder, take, problems };
}

export const all = (store) => read((transaction) => transaction.objectStore(store).getAll());
export const upTo = (last, value) => Array.from({ length: last }, (_, index) => value(index + 1));

export function failWrites(store, error) {
  const put = IDBObjectStore.prototype.put;
  return vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementation(function (...args) {
    if (this.name === store) throw error;
    return put.apply(this, args);
  });
}
