// Reads the user's files, and attaches them as the studio's data.
import { create } from 'zustand';
import { BadData, type DataOptions, type Question } from '../../ingest/source.ts';
import { storageProblem } from '../../runs/database.ts';
import { hashFiles } from '../../runs/files.ts';
import { EVERY_DRAFT } from '../../runs/format.ts';
import { loadSources, packSources, type Sources } from '../../runs/sources.ts';
import { readInWorker } from '../../worker/client.ts';
import { nameOf, type Picked } from '../drop/picked.ts';
import { detach, hasOwnData, keepData, useAttachments } from './attachments.ts';
import { summaryOf } from './data-summary.ts';
import { useDrafts } from './drafts.ts';
import { followData } from './fitting-draft.ts';
import { dismiss } from './notices.ts';
import { showTab } from './tab.ts';

export interface Attempt {
  name: string;
  /** Stored files serve a later choice even if the user has since moved or changed the originals. */
  from: { files: Picked[] } | { sources: Sources };
  options: DataOptions;
  /** Whether these are the files of the attached data, with other choices. */
  again: boolean;
}

export interface Refusal extends Attempt {
  message: string;
  question?: Question;
}

interface Data {
  reading?: Attempt & { share: number; doing: string };
  refusal?: Refusal;
  /** The files that this page was given, which serve where they are not stored, and the hash of their data.json. */
  source?: { files: Picked[]; sha256: string };
}

export const useData = create<Data>(() => ({}));

let underWay: AbortController | undefined;

export function cancelReading(): void {
  underWay?.abort();
  useData.setState({ reading: undefined });
}

export const dismissRefusal = (): void => useData.setState({ refusal: undefined });

/** Data that is refused, or cancelled, leaves the earlier data attached. */
export async function readFiles({ name, from, options, again }: Attempt): Promise<void> {
  cancelReading();
  const attempt = { name, from, options, again };
  const { signal } = (underWay = new AbortController());
  function progress(share: number, doing: string): void {
    if (!signal.aborted) useData.setState({ reading: { ...attempt, share, doing } });
  }
  dismiss('action');
  dismissRefusal();
  progress(0, 'Reading');
  try {
    const files = 'files' in from ? from.files : await loadSources(from.sources);
    const packed = await readInWorker(files, { options, progress }, signal);
    progress(1, 'Storing');
    const { references, contents } = await hashFiles(packed);
    // The data is of use without its sources.
    const kept = 'files' in from ? await packSources(files).catch(() => undefined) : { ...from, contents: [] };
    const summary = await summaryOf(references, contents);
    signal.throwIfAborted();
    useData.setState({ source: 'files' in from ? { files, sha256: references[0].sha256 } : undefined });
    await keepData(references, new Map([...contents, ...(kept?.contents ?? [])]), { options, sources: kept?.sources });
    const { file } = useDrafts.getState();
    if (hasOwnData(useAttachments.getState(), file)) await detach(file, 'data');
    followData(summary);
  } catch (error) {
    if (signal.aborted) return;
    const refused = error instanceof BadData;
    const message = refused ? error.message : `${name} could not be read. ${storageProblem(error)}`;
    useData.setState({ refusal: { ...attempt, message, question: refused ? error.question : undefined } });
    showTab('Data');
  }
  if (!signal.aborted) useData.setState({ reading: undefined });
}

export function attachData(files: Picked[]): void {
  showTab('Data');
  void readFiles({ name: nameOf(files), from: { files }, options: {}, again: false });
}

/** Reads the attached data's files again. They must be stored, or be this page's `source`. */
export function readAgain(name: string, options: DataOptions): void {
  const sources = useAttachments.getState().origin?.sources;
  const from = sources ? { sources } : { files: useData.getState().source!.files };
  void readFiles({ name, from, options, again: true });
}

export function detachData(file: string): void {
  cancelReading();
  dismissRefusal();
  void detach(hasOwnData(useAttachments.getState(), file) ? file : EVERY_DRAFT, 'data');
}
