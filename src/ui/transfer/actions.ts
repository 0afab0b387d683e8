// What the user can take out of the page and bring into it. The work loads when it is first needed.
import { storageProblem } from '../../runs/database.ts';
import type { ExportFormat } from '../../runs/exports/formats.ts';
import { create } from 'zustand';
import { dismiss, warn } from '../state/notices.ts';

/** What is under way or just done, in a word or two. */
export const useTransfer = create<{ status?: string; busy: boolean }>(() => ({ busy: false }));

const DONE_SHOWS_MS = 2500;
let queue = Promise.resolve();
let clearing: ReturnType<typeof setTimeout> | undefined;

/** One at a time, since each may hold a whole run in memory. `work` may give a word to show when it is done. */
function attempt(status: string, failure: string, work: () => Promise<string | void>): Promise<void> {
  dismiss('action');
  return (queue = queue.then(async () => {
    clearTimeout(clearing);
    useTransfer.setState({ status, busy: true });
    const done = await work().catch((error: unknown) => warn('action', `${failure} ${storageProblem(error)}`));
    useTransfer.setState({ status: done ?? undefined, busy: false });
    clearing = setTimeout(() => useTransfer.setState({ status: undefined }), DONE_SHOWS_MS);
  }));
}

export const saveRun = (id: string): Promise<void> =>
  attempt('Saving…', 'The run could not be saved.', async () => (await import('./run-files.ts')).downloadRun(id));

export const exportRunAs = (id: string, format: ExportFormat): Promise<void> =>
  attempt('Exporting…', 'Nothing was exported.', async () =>
    (await import('./run-files.ts')).downloadExport(id, format),
  );

export const openRunFile = (file: File): Promise<void> =>
  attempt('Opening…', `${file.name} was not opened.`, async () => (await import('./run-files.ts')).adoptRun(file));

export const openHookFile = (file: File): Promise<void> =>
  attempt('Opening…', `${file.name} was not opened.`, async () =>
    (await import('./hook-files.ts')).adoptHookFile(file),
  );

export const saveHookFile = (): Promise<void> =>
  attempt('Saving…', 'The hook file was not saved.', async () => (await import('./hook-files.ts')).downloadHookFile());

export const copyLink = (): Promise<void> =>
  attempt('Copying…', 'No link was made.', async () => (await import('./links.ts')).copyDraftLink());

/** Opens the link that the page was loaded with, and any that is pasted into the address bar later. */
export function followLinks(): void {
  const follow = (): void => {
    const { hash, pathname, search } = location;
    if (!hash.startsWith('#hooks=')) return;
    // Otherwise each reload would make one more draft.
    history.replaceState(null, '', pathname + search);
    void attempt('Opening…', 'The link was not opened.', async () => (await import('./links.ts')).openLink(hash));
  };
  addEventListener('hashchange', follow);
  follow();
}
