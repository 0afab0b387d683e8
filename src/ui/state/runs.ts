// The list of runs, and the one that is open on the screen.
import { create } from 'zustand';
import { takeAnnotations } from '../../runs/annotations.ts';
import { storageProblem } from '../../runs/database.ts';
import type { RunRecord } from '../../runs/format.ts';
import type { History } from '../../runs/history.ts';
import { listRuns, loadAtAGlance, loadRun } from '../../runs/library.ts';
import { lockedElsewhere } from '../../runs/locks.ts';
import type { Recorder } from '../../runs/recorder.ts';
import { chartsDrawn } from '../arrival.ts';
import { setShowRunCode } from './drafts.ts';
import { lastOpened, rememberOpened } from './local-storage.ts';
import { warn } from './notices.ts';

/** How often the list is read again while another tab trains. */
const WATCH_EVERY_MS = 2000;

interface Runs {
  /** Newest first. A record stays the same object for as long as its run does not change. */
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
let otherTabs: BroadcastChannel | undefined;

/** Makes the other tabs read the list again. */
export const tellOtherTabs = (): void => otherTabs?.postMessage('changed');

export const nextNumber = (): number =>
  1 + useRuns.getState().records.reduce((most, record) => Math.max(most, record.number), 0);

export const hasCheckpoint = (history: History): boolean =>
  history.checkpoint !== undefined || history.savedCheckpoints.length > 0;

/** It is 0 for a run without one. */
export const newestCheckpointStep = ({ checkpoint, savedCheckpoints }: History): number =>
  Math.max(checkpoint?.step ?? 0, savedCheckpoints.at(-1) ?? 0);

const same = (a?: RunRecord, b?: RunRecord): boolean => JSON.stringify(a) === JSON.stringify(b);

function withRecords(records: RunRecord[], newer: RunRecord[]): RunRecord[] {
  const listed = [...records, ...newer.filter(({ step }) => step > 0)];
  return [...new Map(listed.map((record) => [record.id, record])).values()].sort((a, b) => b.createdAt - a.createdAt);
}

/** Brings the screen up to date with a history. */
export function publish(history: History): void {
  // A history changes in place, and React needs to see new objects.
  const current = { ...history, record: { ...history.record } };
  useRuns.setState(({ records, open }) => ({
    records: withRecords(records, [current.record]),
    open: chosen === history.record.id ? current : open,
  }));
}

export function show(history: History): void {
  const { id, untrusted = false } = history.record;
  if (id !== useRuns.getState().open?.record.id) setShowRunCode(untrusted);
  chosen = id;
  rememberOpened('run', chosen);
  publish(history);
}

/** A run as it is now: the live history of one that this page holds, or else the stored one. */
export const historyOf = async (id: string): Promise<History | undefined> =>
  inMemory.get(id)?.history ?? (await loadRun(id));

const glanceAt = async (id: string): Promise<History | undefined> =>
  inMemory.get(id)?.history ?? (await loadAtAGlance(id));

/** A long run is drawn from its outline, and read whole after that. */
function showLoaded(history: History): void {
  const { id } = history.record;
  show(inMemory.get(id)?.history ?? history);
  if (history.metrics.outlined) void chartsDrawn().then(() => (chosen === id ? openRun(id) : undefined));
}

export async function openRun(id: string): Promise<void> {
  chosen = id;
  try {
    const history = await (id === useRuns.getState().open?.record.id ? historyOf : glanceAt)(id);
    if (!history) await refreshRuns();
    else if (chosen === id) showLoaded(history);
  } catch (error) {
    warn('action', `The run could not be opened. ${storageProblem(error)}`);
  }
}

/** Lists and opens a run that has just been stored. */
export function showStored(id: string): Promise<void> {
  tellOtherTabs();
  return openRun(id);
}

export function unlist(id: string): void {
  useRuns.setState(({ records, open }) => ({
    records: records.filter((other) => other.id !== id),
    open: open?.record.id === id ? undefined : open,
  }));
}

export async function refreshRuns(): Promise<void> {
  // In this order, a run whose lock has just gone is read with its last save.
  const elsewhere = await lockedElsewhere();
  const stored = await listRuns();
  const { open, records: before } = useRuns.getState();
  const own = [...inMemory.values()].map(({ history: { record } }) => ({
    ...takeAnnotations(record, stored.find(({ id }) => id === record.id) ?? record),
  }));
  const known = new Map(before.map((record) => [record.id, record]));
  const records = withRecords(stored, own).map((each) => (same(each, known.get(each.id)) ? known.get(each.id)! : each));
  useRuns.setState({ records, elsewhere });
  clearTimeout(watchTimer);
  watchTimer = elsewhere.size > 0 ? setTimeout(refreshQuietly, WATCH_EVERY_MS) : undefined;

  if (!open || open.record.id !== chosen || !known.has(chosen)) return;
  const now = records.find(({ id }) => id === chosen);
  if (!now) useRuns.setState({ open: undefined });
  else if (!same(now, open.record)) await openRun(now.id);
}

/** The page has warned already if storage does not work. */
const refreshQuietly = (): void => void refreshRuns().catch(() => undefined);

/** Lists the stored runs, and opens the one that was open last. */
export async function openLibrary(): Promise<void> {
  addEventListener('focus', refreshQuietly);
  // The run is read along with the list.
  const remembered = lastOpened('run');
  const early = remembered ? glanceAt(remembered).catch(() => undefined) : undefined;
  try {
    otherTabs = new BroadcastChannel('lockstep.runs');
    otherTabs.onmessage = refreshQuietly;
    await refreshRuns();
  } catch (error) {
    warn('storage', `Runs cannot be stored, so they last only until you leave this page. ${storageProblem(error)}`);
  }
  const history = await early;
  const [newest] = useRuns.getState().records;
  if (chosen !== undefined) return;
  if (history) showLoaded(history);
  else if (newest) await openRun(newest.id);
}
