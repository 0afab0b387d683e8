// The page's end of the worker that reads files.
import type { PackedFile } from '../ingest/packed.ts';
import { BadData, type Reading } from '../ingest/source.ts';
import type { FromReader, ToReader } from './reader.ts';

/** Gives the files of `packData`. Input that is refused rejects with a `BadData`. */
export function readInWorker(
  files: ToReader['files'],
  { options, progress }: Reading,
  signal?: AbortSignal,
): Promise<PackedFile[]> {
  const worker = new Worker(new URL('./reader.ts', import.meta.url), { type: 'module' });
  return new Promise<PackedFile[]>((resolve, reject) => {
    signal?.throwIfAborted();
    signal?.addEventListener('abort', () => reject(signal.reason));
    worker.onerror = ({ message }) => reject(new Error(`The reader failed: ${message || 'its script did not load'}.`));
    worker.onmessage = ({ data: message }: MessageEvent<FromReader>) => {
      switch (message.type) {
        case 'progress':
          return progress(message.share, message.doing);
        case 'read':
          return resolve(message.files);
        case 'refused':
          return reject(new BadData(message.file, message.problem, message.question));
        case 'failed':
          return reject(new Error(message.message));
      }
    };
    worker.postMessage({ files, options } satisfies ToReader);
  }).finally(() => worker.terminate());
}
