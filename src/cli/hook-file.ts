// Reads a hook file as text, however an editor saved it.
import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { CommandError, EXIT, readProblem } from './exit.ts';

const LIMIT_MIB = 16;

export interface HookFile {
  /** Its lines end in `\n`. */
  source: string;
  warning?: string;
}

/** Code is nearly all ASCII, so UTF-16 that has no byte-order mark shows by its zero bytes. */
function utf16Order([first, second]: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return undefined;
}

function decode(bytes: Buffer, encoding: string): string {
  // Without `stream`, some releases of Node read Windows-1252 as Latin-1.
  const decoder = new TextDecoder(encoding);
  return (decoder.decode(bytes, { stream: true }) + decoder.decode()).replace(/\r\n?/g, '\n');
}

function toText(bytes: Buffer): HookFile {
  const encoding = utf16Order(bytes) ?? (isUtf8(bytes) ? 'utf-8' : undefined);
  if (encoding) return { source: decode(bytes, encoding) };
  const lines = bytes.toString('latin1').split(/\r\n?|\n/);
  const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
  // One stray byte in a file that is marked as UTF-8 says nothing against the rest of it.
  if (lines[0].startsWith('\xef\xbb\xbf')) {
    return { source: decode(bytes, 'utf-8'), warning: `Line ${line} has bytes that are not UTF-8, read as \ufffd.` };
  }
  return {
    source: decode(bytes, 'windows-1252'),
    warning: `Line ${line} is not UTF-8, so the file is read as Windows-1252. If that is wrong, save it as UTF-8.`,
  };
}

export async function readHookFile(path: string): Promise<HookFile> {
  const refuse = (problem: string): never => {
    throw new CommandError(`${path}: ${problem}`, EXIT.badInput);
  };
  // A pipe has no size to ask for, so read at most one byte past the limit.
  const limit = LIMIT_MIB * 2 ** 20;
  const bytes = await buffer(createReadStream(path, { end: limit })).catch((error: NodeJS.ErrnoException) =>
    refuse(error.code === 'EISDIR' ? 'This is a folder. Name the hook file in it.' : readProblem(error)),
  );
  if (bytes.length > limit) refuse(`A hook file may have ${LIMIT_MIB} MiB at most, and this is larger.`);
  const file = toText(bytes);
  if (file.source.includes('\0')) refuse('This is not text in UTF-8 or UTF-16. A hook file is a TypeScript module.');
  return file;
}
