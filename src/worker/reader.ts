// The entry of the worker that reads the user's files, so that the page stays responsive.
import { packData, type PackedFile } from '../ingest/packed.ts';
import { readData } from '../ingest/read.ts';
import { BadData, type DataOptions, type Question, type SourceFile } from '../ingest/source.ts';

export interface ToReader {
  /** The command line serves its files, so that a large folder is never in memory at once. */
  files: ({ path: string; blob: Blob } | { path: string; size: number; url: string })[];
  options: DataOptions;
}

export type FromReader =
  | { type: 'progress'; share: number; doing: string }
  | { type: 'read'; files: PackedFile[] }
  | { type: 'refused'; file: string; problem: string; question?: Question }
  | { type: 'failed'; message: string };

const PROGRESS_MS = 100;

const post = (message: FromReader, transfer: Transferable[] = []): void => self.postMessage(message, { transfer });

function asSource(file: ToReader['files'][number]): SourceFile {
  async function read(): Promise<Uint8Array<ArrayBuffer>> {
    const body = 'blob' in file ? file.blob : await fetch(file.url);
    const buffer = 'ok' in body && !body.ok ? undefined : await body.arrayBuffer().catch(() => undefined);
    if (buffer) return new Uint8Array(buffer);
    throw new BadData(file.path, 'It cannot be read. It may have been moved or changed since it was chosen.');
  }
  return { path: file.path, size: 'blob' in file ? file.blob.size : file.size, read };
}

self.onmessage = async ({ data: { files, options } }: MessageEvent<ToReader>): Promise<void> => {
  let reportedAt = -Infinity;
  function progress(share: number, doing: string): void {
    if (performance.now() - reportedAt < PROGRESS_MS) return;
    reportedAt = performance.now();
    post({ type: 'progress', share, doing });
  }
  try {
    const packed = await packData(await readData(files.map(asSource), { options, progress }));
    post({ type: 'read', files: packed }, [...new Set(packed.map(({ bytes }) => bytes.buffer))]);
  } catch (error) {
    if (error instanceof BadData)
      post({ type: 'refused', file: error.file, problem: error.problem, question: error.question });
    else post({ type: 'failed', message: error instanceof Error ? error.message : String(error) });
  }
};
