// The editor's code out of the page as a file, and a file into the editor.
import { decodeHookFile, MOST_HOOK_FILE_BYTES } from '../../ingest/hook-file.ts';
import { safeStem } from '../../runs/file/names.ts';
import { openUntrustedDraft } from '../state/drafts.ts';
import { warn } from '../state/notices.ts';
import { shownCode } from '../state/pointing.ts';
import { download } from './download.ts';

export function downloadHookFile(): void {
  const { file, source } = shownCode();
  download(new Blob([source]), file, 'ts');
}

/** It opens under a name of its own, so it takes the place of no draft. */
export async function adoptHookFile(file: File): Promise<void> {
  const { source, warning } = decodeHookFile(
    new Uint8Array(await file.slice(0, MOST_HOOK_FILE_BYTES + 1).arrayBuffer()),
  );
  openUntrustedDraft({ file: safeStem(file.name.replace(/\.\w+$/, '')), source, overrides: {} });
  if (warning) warn('action', warning);
}
