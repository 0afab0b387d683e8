// Hands a file to the browser's downloads.
import { safeStem } from '../../runs/file/names.ts';

/** The browser may still be asking where to save it. */
const KEEP_MS = 60_000;

/** `stem` may be any text. `ending` is ours, such as `zip`. */
export function download(blob: Blob, stem: string, ending: string): void {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement('a'), { href, download: `${safeStem(stem)}.${ending}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
}
