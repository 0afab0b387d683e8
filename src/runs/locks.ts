// Only the tab that holds a run's Web Lock may record or delete it. The browser frees the lock when the tab goes.

const PREFIX = 'lockstep.run.';

async function withLock(name: string, options: LockOptions, work: () => Promise<void>): Promise<boolean> {
  let asked = false;
  const attempt = async (lock: unknown): Promise<boolean> => {
    asked = true;
    if (lock) await work();
    return Boolean(lock);
  };
  try {
    return await navigator.locks.request(name, options, attempt);
  } catch (error) {
    if (asked) throw error;
    // There are no locks over plain HTTP, or where the site may store nothing.
    return attempt(true);
  }
}

/** Does `work` under the run's lock. Gives false, having done nothing, when the lock is taken. */
const withRunLock = (id: string, work: () => Promise<void>): Promise<boolean> =>
  withLock(PREFIX + id, { ifAvailable: true }, work);

/** What frees each lock that this tab keeps. */
const kept = new Map<string, () => Promise<unknown>>();

/** Keeps the run's lock until `unlockRun`. Gives false when another tab has it. */
export function lockRun(id: string): Promise<boolean> {
  return new Promise((resolve, reject) => {
    if (kept.has(id)) return resolve(true);
    const hold = (): Promise<void> =>
      new Promise((release) => {
        kept.set(id, async () => (release(), holding));
        resolve(true);
      });
    const holding = withRunLock(id, hold).then(resolve, reject);
  });
}

export async function unlockRun(id: string): Promise<void> {
  const free = kept.get(id);
  kept.delete(id);
  await free?.();
}

/** The ids of the runs that other tabs have locked. */
export async function lockedElsewhere(): Promise<Set<string>> {
  try {
    const own = [...kept.keys()];
    const { held = [] } = await navigator.locks.query();
    const ids = held.flatMap(({ name = '' }) => (name.startsWith(PREFIX) ? [name.slice(PREFIX.length)] : []));
    return new Set(ids.filter((id) => !own.includes(id) && !kept.has(id)));
  } catch {
    return new Set();
  }
}

/** Waits until no other tab does the work of this name. */
export async function inTurnWithOtherTabs(name: string, work: () => Promise<void>): Promise<void> {
  await withLock(name, {}, work);
}
