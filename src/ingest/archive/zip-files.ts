// A zip's entries as files, each of which is unpacked when it is read.
import { MOST } from '../limits.ts';
import { BadData, type Bytes, type SourceFile } from '../source.ts';
import { BadZip } from './bad-zip.ts';
import { listZip, type ByteSource } from './zip-directory.ts';
import { unpackEntry } from './zip-entry.ts';

/** macOS adds an entry to each file, and folders have entries too. */
const MOST_ENTRIES = 3 * MOST.files;

export async function filesInZip(
  path: string,
  bytes: Bytes,
  encoding: string | undefined,
): Promise<{ files: SourceFile[]; warnings: string[] }> {
  function refuse(error: unknown): never {
    throw error instanceof BadZip ? new BadData(path, error.message) : error;
  }
  const source: ByteSource = { size: bytes.length, read: async (start, end) => bytes.subarray(start, end) };
  const entries = await listZip(source, { noun: 'zip of data', mostEntries: MOST_ENTRIES, encoding }).catch(refuse);
  const guessed = entries.find((entry) => entry.guessed);
  const warning = `The names in ${path} are not UTF-8, so they were read as code page 437.`;
  return {
    files: entries
      .filter(({ name }) => !name.endsWith('/'))
      .map((entry) => ({
        path: `${path}/${entry.name.replace(/^(\.?\/)+/, '')}`,
        size: entry.size,
        read: () => unpackEntry(source, entry).catch(refuse),
      })),
    warnings: guessed ? [`${warning} If "${guessed.name}" looks wrong, choose another encoding.`] : [],
  };
}
