// The list of runs, and the one that is open on the screen.
import { create } from 'zustand';
import { storageProblem } from '../../runs/database.ts';
import type { RunRecord } from '../../runs/format.ts';
import type { History } from '../../runs/history.ts';
import { deleteRun, listRuns, loadRun } from '../../runs/library.ts';
import { lockedRuns, withRunLock } from '../../runs/locks.ts';
import type { Recorder } from '../../runs/recorder.ts';
import { runName } from '../wording.ts';
import { setShowRunCode } from './drafts.ts';
import { lastOpened, rememberOpened } from './local-storage.ts';
import { warn } from './notices.ts';

/** How often the list is read again while another tab trains. */
const WATCH_EVERY_MS = 2000;

interface Runs {
  /** Newest first. */
  records: RunRecord[];
  /** The ids of the runs that other tabs train. */
  elsewhere: ReadonlySet<string>;
  open?: History;
}

export const useRuns = create<Runs>(() => ({ records: [], elsewhere: new Set() }));

/** The runs of which this page knows more than the database: the one that trains, and any that could not be saved. */
export const inMemory = new Map<string, Recorder>();

/** The id of the run that the user chose last, which may still be loading. */
let chosen: string | undefined;
let watchTimer: ReturnType<typeof setTimeout> | undefined;

/** A history changes in place, and React needs to see new objects. */
const snapshot = (history: History): History => ({ ...history, record: { ...history.record } });

function withRecords(records: RunRecord[], newer: RunRecord[]): RunRecord[] {
  const listed = [...records, ...newer.filter(({ step }) => step > 0)];
  return [...new Map(listed.map((record) => [record.id, record])).values()].sort((a, b) => b.createdAt - a.createdAt);
}

/** Brings the screen up to date with a history. */
export function publish(history: History): void {
  const current = snapshot(history);
  useRuns.setState(({ records, open }) => ({
    records: withRecords(records, [current.record]),
    open: chosen === history.record.id ? current : open,
  }));
}

export function show(history: History): void {
  chosen = history.record.id;
  rememberOpened('run', chosen);
  publish(history);
}

/** A run as it is now: the live history of one that this page holds, or else the stored one. */
export const historyOf = async (id: string): Promise<History | undefined> =>
  inMemory.get(id)?.history ?? (await loadRun(id));

export async function openRun(id: string): Promise<void> {
  if (id !== chosen) setShowRunCode(false);
  chosen = id;
  try {
    const history = await historyOf(id);
    if (!history) await refreshRuns();
    else if (chosen === id) show(inMemory.get(id)?.history ?? history);
  } catch (error) {
    warn('action', `The run could not be opened. ${storageProblem(error)}`);
  }
}

async function refreshRuns(): Promise<void> {
  // In this order, a run whose lock has just gone is read with its last save.
  const locked = await lockedRuns();
  const stored = await listRuns();
  const { open, records: before } = useRuns.getState();
  const own = [...inMemory.values()].map(({ history }) => ({ ...history.record }));
  const records = withRecords(stored, own);
  const elsewhere = new Set([...locked].filter((id) => !inMemory.has(id)));
  useRuns.setState({ records, elsewhere });
  clearTimeout(watchTimer);
  if (elsewhere.size > 0) watchTimer = setTimeout(refreshQuietly, WATCH_EVERY_MS);

  if (!open || open.record.id !== chosen || !before.some(({ id }) => id === chosen)) return;
  const now = records.find(({ id }) => id === chosen);
  if (!now) useRuns.setState({ open: undefined });
  else if (now.step !== open.record.step || now.status !== open.record.status) await openRun(now.id);
}

/** The page has warned already if storage does not work. */
const refreshQuietly = (): void => void refreshRuns().catch(() => undefined);

/** Lists the stored runs, and opens the one that was open last. */
export async function openLibrary(): Promise<void> {
  addEventListener('focus', refreshQuietly);
  try {
    await refreshRuns();
  } catch (error) {
    warn('storage', `Runs cannot be stored, so they last only until you leave this page. ${storageProblem(error)}`);
  }
  const { records } = useRuns.getState();
  const remembered = lastOpened('run');
  const last = records.find(({ id }) => id === remembered) ?? records.at(0);
  if (last && chosen === undefined) await openRun(last.id);
}

export async function removeRun(record: RunRecord): Promise<void> {
  const { id } = record;
  try {
    if (!(await withRunLock(id, () => deleteRun(id)))) {
      return warn('action', `${runName(record)} is training in another tab. Stop it there first.`);
    }
  } catch (error) {
    if (!inMemory.has(id)) return warn('action', `${runName(record)} could not be deleted. ${storageProblem(error)}`);
  }
  inMemory.delete(id);
  useRuns.setState(({ records, open }) => ({
    records: records.filter((other) => other.id !== id),
    open: open?.record.id === id ? undefined : open,
  }));
}
