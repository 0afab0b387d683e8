// A run out of the page as a run file or an export, and a run file into it.
import { storageProblem } from '../../runs/database.ts';
import { EXPORT_FORMATS, exportRun, type ExportFormat } from '../../runs/exports/formats.ts';
import { describeLeftOut, fittingCheckpoints } from '../../runs/file/limits.ts';
import { readRunFile } from '../../runs/file/read.ts';
import { gatherWhole, loadWhole, storeWhole, type Chooser } from '../../runs/file/stored.ts';
import { writeRunFile } from '../../runs/file/write.ts';
import { blobSource } from '../../ingest/archive/zip-directory.ts';
import { packZip } from '../../runs/file/zip.ts';
import { newRunId } from '../../runs/history.ts';
import type { WholeRun } from '../../runs/whole.ts';
import { warn } from '../state/notices.ts';
import { inMemory, nextNumber, showStored } from '../state/runs.ts';
import { keepInMemory } from '../state/saving.ts';
import { runName } from '../wording.ts';
import { download } from './download.ts';
import { exporterFor, unlessRefused } from './exporter.ts';

const ZIP = { type: 'application/zip' };
/** An export only builds the data set and the model. Nothing else would end hooks that never return. */
const MOST_EXPORT_MS = 120_000;

export function wholeRun(id: string, choose: Chooser): Promise<WholeRun> {
  const recorder = inMemory.get(id);
  const onLoss = (error: unknown): void =>
    warn('action', `The download lacks the older checkpoints, grids and logs. ${storageProblem(error)}`);
  return recorder ? gatherWhole(recorder, choose, onLoss) : loadWhole(id, choose);
}

export async function downloadRun(id: string): Promise<void> {
  let unread = 0;
  const run = await wholeRun(id, (all, pinned) => {
    const fitting = fittingCheckpoints(all, pinned);
    unread = all.length - fitting.length;
    return fitting;
  });
  if (run.history.record.step === 0) throw new Error('It has not taken a step.');
  const { pieces, checkpoints } = writeRunFile(run);
  download(new Blob(pieces, ZIP), runName(run.history.record), 'zip');
  const leftOut = unread + run.checkpoints.length - checkpoints.length;
  if (leftOut > 0) warn('action', describeLeftOut(leftOut));
}

export async function downloadExport(id: string, format: ExportFormat): Promise<void> {
  const ofWeights = EXPORT_FORMATS[format].of === 'weights';
  const run = await wholeRun(id, (all) => (ofWeights ? all.slice(-1) : []));
  const { record } = run.history;
  const exporter = exporterFor(record, (text) => warn('action', text), AbortSignal.timeout(MOST_EXPORT_MS));
  const files = await unlessRefused(exportRun(run, format, exporter));
  if (!files) return;

  const stem = runName(record);
  const [{ name, bytes }] = files;
  // TensorBoard and TensorFlow.js find their files by name, so those keep theirs inside a zip.
  if (files.length === 1 && name.endsWith(`.${format}`)) return download(new Blob([bytes]), stem, format);
  const parts = files.map((file) => ({ name: file.name, pieces: [file.bytes] }));
  download(new Blob(packZip(parts), ZIP), stem, `${format}.zip`);
}

/** The run gets an id and a number of this browser's, so it takes the place of no other. */
export async function adoptRun(file: File): Promise<void> {
  const run = await readRunFile(blobSource(file));
  const { history } = run;
  const record = Object.assign(history.record, { id: newRunId(), number: nextNumber(), untrusted: true });
  try {
    await storeWhole(run);
  } catch {
    // It goes on trying to store the run, and says why it cannot.
    return keepInMemory(history, run);
  }
  await showStored(record.id);
}
