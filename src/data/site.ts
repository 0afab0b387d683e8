import { fileOf, type SourceFile } from '../ingest/source.ts';

/** The address of the studio, under which its data lies, and who hears how far a download is. The worker sets both. */
export const site = { url: '', onProgress(_what: string, _share: number | null): void {} };

const REPORTS = 50;

/** Some of the files that the studio ships. `what` is their name for the user. */
export async function download(what: string, folder: string, names: string[]): Promise<SourceFile[]> {
  const responses = await Promise.all(
    names.map(async (name) => {
      const response = await fetch(new URL(`data/${folder}/${name}`, site.url)).catch(() => undefined);
      if (response?.ok) return response;
      throw new Error(`${name} could not be loaded from the studio: ${response?.status ?? 'no answer'}.`);
    }),
  );
  const size = responses.reduce((sum, { headers }) => sum + Number(headers.get('Content-Length') ?? NaN), 0);
  let [received, reported] = [0, -Infinity];
  const count = (piece: Uint8Array, onward: TransformStreamDefaultController): void => {
    onward.enqueue(piece);
    received += piece.length;
    if (received - reported < (size / REPORTS || Infinity)) return;
    reported = received;
    // A host that unpacks the files on the way gives more bytes than it has said.
    site.onProgress(what, size ? Math.min(1, received / size) : null);
  };
  const read = async ({ body }: Response, at: number): Promise<SourceFile> => {
    const counted = new Response(body?.pipeThrough(new TransformStream({ transform: count })));
    return fileOf(names[at], new Uint8Array(await counted.arrayBuffer()));
  };
  return Promise.all(responses.map(read));
}
