// What timing has chosen on a device, kept from run to run. It is a cache: where it cannot be stored, timing chooses again.
import { openDB, type IDBPDatabase } from 'idb';
import type { Choice } from './calls.ts';

const [DATABASE, STORE] = ['lockstep-tilings', 'devices'];

/** The oldest entries go first. */
const MOST_ENTRIES = 2000;

interface Stored {
  /** Another browser or another build of Lockstep may compile a variant to other bits. */
  compiler: string;
  entries: [key: string, choice: Choice][];
}

/** A build's file has a hash of its content in its name. */
const compilerHere = (): string => `${globalThis.navigator?.userAgent} ${import.meta.url}`;

const entriesOf = (stored?: Stored): Stored['entries'] => (stored?.compiler === compilerHere() ? stored.entries : []);

/** Node has no IndexedDB, so there this does nothing. */
async function inDatabase(work: (database: IDBPDatabase) => Promise<unknown>): Promise<void> {
  let database: IDBPDatabase | undefined;
  try {
    database = await openDB(DATABASE, 1, { upgrade: (created) => void created.createObjectStore(STORE) });
    await work(database);
  } catch {
    // Nothing depends on it.
  } finally {
    database?.close();
  }
}

export class Winners {
  /** Settles when those of earlier runs are here. It never fails. */
  readonly loaded: Promise<void>;
  private readonly device: string;
  private readonly choices = new Map<string, Choice>();

  constructor(device: string) {
    this.device = device;
    this.loaded = inDatabase(async (database) => {
      for (const [key, choice] of entriesOf(await database.get(STORE, device))) this.choices.set(key, choice);
    });
  }

  get(key: string): Choice | undefined {
    return this.choices.get(key);
  }

  /** It holds at once. The promise, which never fails, is that of the storing. */
  set(key: string, choice: Choice): Promise<void> {
    this.choices.set(key, choice);
    return inDatabase(async (database) => {
      const { store, done } = database.transaction(STORE, 'readwrite');
      const add = async (): Promise<unknown> => {
        const entries = [...new Map(entriesOf(await store.get(this.device))).set(key, choice)].slice(-MOST_ENTRIES);
        return store.put({ compiler: compilerHere(), entries } satisfies Stored, this.device);
      };
      await Promise.all([add(), done]);
    });
  }
}
