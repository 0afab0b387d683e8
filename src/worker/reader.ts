// The entry of the worker that reads the user's files, so that the page stays responsive.
import { packData, type PackedFile } from '../ingest/packed.ts';
import { readData } from '../ingest/read.ts';
import { BadData, type DataOptions, type Question } from '../ingest/source.ts';

export interface ToReader {
  files: { path: string; blob: Blob }[];
  options: DataOptions;
}

export type FromReader =
  | { type: 'progress'; share: number; doing: string }
  | { type: 'read'; files: PackedFile[] }
  | { type: 'refused'; file: string; problem: string; question?: Question }
  | { type: 'failed'; message: string };

const PROGRESS_MS = 100;

const post = (message: FromReader, transfer: Transferable[] = []): void => self.postMessage(message, { transfer });

self.onmessage = async ({ data: { files, options } }: MessageEvent<ToReader>): Promise<void> => {
  let reportedAt = -Infinity;
  function progress(share: number, doing: string): void {
    if (performance.now() - reportedAt < PROGRESS_MS) return;
    reportedAt = performance.now();
    post({ type: 'progress', share, doing });
  }
  const sources = files.map(({ path, blob }) => ({
    path,
    size: blob.size,
    read: () =>
      blob.arrayBuffer().then(
        (buffer) => new Uint8Array(buffer),
        () =>
          Promise.reject(
            new BadData(path, 'It cannot be read. It may have been moved or changed since it was chosen.'),
          ),
      ),
  }));
  try {
    const packed = await packData(await readData(sources, { options, progress }));
    post({ type: 'read', files: packed }, [...new Set(packed.map(({ bytes }) => bytes.buffer))]);
  } catch (error) {
    if (error instanceof BadData)
      post({ type: 'refused', file: error.file, problem: error.problem, question: error.question });
    else post({ type: 'failed', message: error instanceof Error ? error.message : String(error) });
  }
};
