import type { SourceFile } from '../ingest/source.ts';

/** The address of the studio, under which its data lies. The worker sets it. */
export const site = { url: '' };

/** One of the files that the studio ships. */
export async function download(folder: string, name: string): Promise<SourceFile> {
  const response = await fetch(new URL(`data/${folder}/${name}`, site.url)).catch(() => undefined);
  if (!response?.ok)
    throw new Error(`${name} could not be loaded from the studio: ${response?.status ?? 'no answer'}.`);
  const bytes = new Uint8Array(await response.arrayBuffer());
  return { path: name, size: bytes.length, read: async () => bytes };
}
