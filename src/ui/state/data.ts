// Reads the user's files, and attaches them as the studio's data.
import { create } from 'zustand';
import { summaryIn } from '../../ingest/packed.ts';
import { BadData, type DataOptions, type Question } from '../../ingest/source.ts';
import { storageProblem } from '../../runs/database.ts';
import { hashFiles } from '../../runs/files.ts';
import { EVERY_DRAFT, type FileReference } from '../../runs/format.ts';
import { loadSources, packSources } from '../../runs/sources.ts';
import { readInWorker } from '../../worker/client.ts';
import { nameOf, type Picked } from '../drop/picked.ts';
import { detach, hasOwnData, keepData, useAttachments } from './attachments.ts';
import { summaryOf } from './data-summary.ts';
import { useDrafts } from './drafts.ts';
import { followData } from './fitting-draft.ts';
import { dismiss, warn } from './notices.ts';
import { showTab } from './tab.ts';

export interface Attempt {
  files: Picked[];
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
  /** The files that this page has read, and the hash of the data.json that came of them. */
  source?: { files: Picked[]; sha256: string };
}

export const useData = create<Data>(() => ({}));

let underWay: AbortController | undefined;

/** The files of a reading, as they are stored. They are joined and hashed once, however often the choices change. */
const storedAs = new WeakMap<Picked[], [FileReference, FileReference]>();

export function cancelReading(): void {
  underWay?.abort();
  useData.setState({ reading: undefined });
}

export const dismissRefusal = (): void => useData.setState({ refusal: undefined });

async function sourcesFor(files: Picked[]): ReturnType<typeof packSources> {
  const [known, stored] = [storedAs.get(files), useAttachments.getState().origin?.sources];
  if (known && String(known.map(({ sha256 }) => sha256)) === String(stored?.map(({ sha256 }) => sha256)))
    return { sources: known, contents: new Map() };
  // The data is of use without them.
  const packed = await packSources(files).catch(() => undefined);
  if (packed) storedAs.set(files, packed.sources);
  return packed;
}

/** Data that is refused, or cancelled, leaves the earlier data attached. */
export async function readFiles({ files, options, again }: Attempt): Promise<void> {
  cancelReading();
  const { signal } = (underWay = new AbortController());
  function progress(share: number, doing: string): void {
    if (!signal.aborted) useData.setState({ reading: { files, options, again, share, doing } });
  }
  dismiss('action');
  dismissRefusal();
  progress(0, 'Reading');
  try {
    const packed = await readInWorker(files, { options, progress }, signal);
    progress(1, 'Storing');
    const { references, contents } = await hashFiles(packed);
    const kept = await sourcesFor(files);
    signal.throwIfAborted();
    await summaryOf(references, contents);
    useData.setState({ source: { files, sha256: references[0].sha256 } });
    await keepData(references, new Map([...contents, ...(kept?.contents ?? [])]), { options, sources: kept?.sources });
    const { file } = useDrafts.getState();
    if (hasOwnData(useAttachments.getState(), file)) await detach(file, 'data');
    followData(summaryIn(packed[0]));
  } catch (error) {
    if (signal.aborted) return;
    const refused = error instanceof BadData;
    const message = refused ? error.message : `${nameOf(files)} could not be read. ${storageProblem(error)}`;
    useData.setState({ refusal: { files, options, again, message, question: refused ? error.question : undefined } });
    showTab('Data');
  }
  if (!signal.aborted) useData.setState({ reading: undefined });
}

export function attachData(files: Picked[]): void {
  showTab('Data');
  void readFiles({ files, options: {}, again: false });
}

/** Reads the attached data's files again. They come from storage after a reload. */
export async function readAgain(options: DataOptions): Promise<void> {
  const { byFile, origin } = useAttachments.getState();
  const { source } = useData.getState();
  const { sha256 } = byFile.get(EVERY_DRAFT)!.data![0];
  try {
    const files = source?.sha256 === sha256 ? source.files : await loadSources(origin!.sources!);
    if (files !== source?.files) storedAs.set(files, origin!.sources!);
    useData.setState({ source: { files, sha256 } });
    await readFiles({ files, options, again: true });
  } catch (error) {
    warn('action', `The choice was not applied. ${storageProblem(error)}`);
  }
}

export function detachData(file: string): void {
  cancelReading();
  dismissRefusal();
  void detach(hasOwnData(useAttachments.getState(), file) ? file : EVERY_DRAFT, 'data');
}
