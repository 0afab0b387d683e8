// The connection to IndexedDB, and transactions that happen whole or not at all.
import { openDB, type IDBPDatabase, type IDBPTransaction, type StoreNames } from 'idb';
import { DATABASE_NAME, FORMAT_VERSION, PART_STORES, type Schema } from './format.ts';

const STORES: StoreNames<Schema>[] = ['runs', ...PART_STORES, 'files', 'attachments'];
const KEY_PATHS: Partial<Record<StoreNames<Schema>, string>> = { runs: 'id', attachments: 'file' };

export type Writing = IDBPTransaction<Schema, typeof STORES, 'readwrite'>;
export type Reading = IDBPTransaction<Schema, typeof STORES, 'readonly' | 'readwrite'>;

let connection: Promise<IDBPDatabase<Schema>> | undefined;

async function open(): Promise<IDBPDatabase<Schema>> {
  if (!globalThis.indexedDB) throw new Error('This browser offers no IndexedDB.');
  const database = await openDB<Schema>(DATABASE_NAME, FORMAT_VERSION, {
    // An upgrade only adds stores. One that rewrote values could fail on a full disk, and lock the user out.
    upgrade(older) {
      const missing = STORES.filter((name) => !older.objectStoreNames.contains(name));
      for (const name of missing) older.createObjectStore(name, { keyPath: KEY_PATHS[name] });
    },
    // Another tab wants to upgrade or delete the database, and waits until this one lets go.
    blocking() {
      database.close();
      connection = undefined;
    },
    terminated() {
      connection = undefined;
    },
  });
  return database;
}

function connect(): Promise<IDBPDatabase<Schema>> {
  connection ??= open().catch((error: unknown) => {
    connection = undefined;
    throw error;
  });
  return connection;
}

/**
 * Runs `work` in one transaction and resolves when that is on disk. `work` may await only the transaction's own
 * requests, because a transaction commits by itself at any other wait.
 */
export async function write<Result>(work: (transaction: Writing) => Promise<Result>): Promise<Result> {
  const transaction = (await connect()).transaction(STORES, 'readwrite', { durability: 'strict' });
  const working = work(transaction).catch((error: unknown) => {
    try {
      transaction.abort();
    } catch {
      // A request that fails has ended the transaction already.
    }
    throw transaction.error ?? error;
  });
  const [worked, committed] = await Promise.allSettled([working, transaction.done]);
  if (worked.status === 'rejected') throw worked.reason;
  if (committed.status === 'rejected') throw committed.reason;
  return worked.value;
}

export async function read<Result>(work: (transaction: Reading) => Promise<Result>): Promise<Result> {
  const transaction = (await connect()).transaction(STORES, 'readonly');
  const [result] = await Promise.all([work(transaction), transaction.done]);
  return result;
}

/** All keys that begin with `prefix`. An array sorts after every number and string. */
export const keysUnder = (...prefix: (string | number)[]): IDBKeyRange => IDBKeyRange.bound(prefix, [...prefix, []]);

export const keysAfterStep = (run: string, step: number): IDBKeyRange => IDBKeyRange.bound([run, step + 1], [run, []]);

export const isOutOfRoom = (error: unknown): boolean => error instanceof Error && error.name === 'QuotaExceededError';

/** Why storage failed, as a sentence for the user. */
export function storageProblem(error: unknown): string {
  const { name, message } = error instanceof Error ? error : new Error(String(error));
  if (isOutOfRoom(error)) return 'The browser has no space left for this site. Delete old runs to free some.';
  if (name === 'VersionError') return 'The stored runs belong to a newer version of Lockstep. Reload to get it.';
  if (name === 'SecurityError') return 'The browser does not let this site store data.';
  return (message || name).replace(/\.?$/, '.');
}
