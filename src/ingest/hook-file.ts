// Reads a hook file as text, however an editor saved it.
import { isValid } from './decode-text.ts';

const LIMIT_MIB = 16;

/** To read one byte more than this is enough to have a file refused. */
export const MOST_HOOK_FILE_BYTES = LIMIT_MIB * 2 ** 20;

export interface HookFile {
  /** Its lines end in `\n`. */
  source: string;
  warning?: string;
}

/** Code is nearly all ASCII, so UTF-16 that has no byte-order mark shows by its zero bytes. */
function utf16Order([first, second]: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return undefined;
}

function decode(bytes: Uint8Array, encoding: string): string {
  // Without `stream`, some releases of Node read Windows-1252 as Latin-1.
  const decoder = new TextDecoder(encoding);
  return (decoder.decode(bytes, { stream: true }) + decoder.decode()).replace(/\r\n?/g, '\n');
}

function toText(bytes: Uint8Array): HookFile {
  const encoding = utf16Order(bytes) ?? (isValid(bytes, 'utf-8') ? 'utf-8' : undefined);
  if (encoding) return { source: decode(bytes, encoding) };
  const line =
    decode(bytes, 'utf-8')
      .split('\n')
      .findIndex((text) => text.includes('\ufffd')) + 1;
  // One stray byte in a file that is marked as UTF-8 says nothing against the rest of it.
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) {
    return { source: decode(bytes, 'utf-8'), warning: `Line ${line} has bytes that are not UTF-8, read as \ufffd.` };
  }
  return {
    source: decode(bytes, 'windows-1252'),
    warning: `Line ${line} is not UTF-8, so the file is read as Windows-1252. If that is wrong, save it as UTF-8.`,
  };
}

export function decodeHookFile(bytes: Uint8Array): HookFile {
  if (bytes.length > MOST_HOOK_FILE_BYTES)
    throw new Error(`A hook file may have ${LIMIT_MIB} MiB at most, and this is larger.`);
  const file = toText(bytes);
  if (file.source.includes('\0'))
    throw new Error('This is not text in UTF-8 or UTF-16. A hook file is a TypeScript module.');
  return file;
}
