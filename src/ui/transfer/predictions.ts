// A run's predictions for new files, as a download.
import { checkLimit } from '../../ingest/limits.ts';
import { exportPredictions } from '../../runs/exports/formats.ts';
import type { AttachedFile } from '../../worker/protocol.ts';
import { nameOf, offered, type Picked } from '../drop/picked.ts';
import { exporterFor, unlessRefused } from './exporter.ts';
import { wholeRun } from './run-files.ts';

export interface Predictions {
  csv: Blob;
  /** Of the checkpoint. */
  step: number;
  warnings: string[];
}

export async function predict(id: string, picked: Picked[], signal: AbortSignal): Promise<Predictions | undefined> {
  if (picked.length === 0) throw new Error('The folder is empty.');
  checkLimit(nameOf(picked), 'files', picked.length);
  checkLimit(
    nameOf(picked),
    'bytes',
    picked.reduce((sum, { blob }) => sum + blob.size, 0),
  );
  const files: AttachedFile[] = [];
  for (const file of picked) {
    signal.throwIfAborted();
    files.push({ name: file.path, bytes: await offered(file).read() });
  }
  const run = await wholeRun(id, (all) => all.slice(-1));
  const warnings: string[] = [];
  const exporter = exporterFor(run.history.record, (text) => warnings.push(text), signal);
  const file = await unlessRefused(exportPredictions(run, files, exporter));
  return file && { csv: new Blob([file.bytes], { type: 'text/csv' }), step: run.checkpoints.at(-1)!.step, warnings };
}
