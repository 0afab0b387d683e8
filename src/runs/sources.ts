// The files that data was read from, as two stored files: a folder of 50,000 images is then no slower than one zip.
import { hashFiles, loadFile, type Contents } from './files.ts';
import type { DataOrigin } from './format.ts';

export const MOST_SOURCE_BYTES = 256 * 2 ** 20;

export type Sources = NonNullable<DataOrigin['sources']>;

interface Source {
  path: string;
  blob: Blob;
}

/** Gives nothing for files that are too large to keep. */
export async function packSources(files: Source[]): Promise<{ sources: Sources; contents: Contents } | undefined> {
  if (files.reduce((sum, { blob }) => sum + blob.size, 0) > MOST_SOURCE_BYTES) return undefined;
  const list = JSON.stringify(files.map(({ path, blob }) => [path, blob.size]));
  const joined = await new Blob(files.map(({ blob }) => blob)).arrayBuffer();
  const { references, contents } = await hashFiles([
    { name: 'sources.json', bytes: new TextEncoder().encode(list) },
    { name: 'sources.bin', bytes: new Uint8Array(joined) },
  ]);
  return { sources: references as Sources, contents };
}

export async function loadSources([list, joined]: Sources): Promise<Source[]> {
  const entries = JSON.parse(new TextDecoder().decode(await loadFile(list))) as [string, number][];
  const whole = new Blob([await loadFile(joined)]);
  let end = 0;
  return entries.map(([path, size]) => ({ path, blob: whole.slice(end, (end += size)) }));
}
