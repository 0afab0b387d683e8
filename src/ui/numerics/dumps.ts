// The dump of a step, as a download.
import { packZip } from '../../runs/file/zip.ts';
import type { History } from '../../runs/history.ts';
import type { ExportedFile } from '../../worker/protocol.ts';
import { dumpInMemory, examineStep } from '../state/examinations.ts';
import { warn } from '../state/notices.ts';
import { download } from '../transfer/download.ts';
import { count, runName } from '../wording.ts';

export function saveDump({ record }: History, step: number, files: ExportedFile[]): void {
  const pieces = packZip(files.map(({ name, bytes }) => ({ name, pieces: [bytes] })));
  download(new Blob(pieces, { type: 'application/zip' }), `dump ${runName(record)} step ${step}`, 'zip');
}

/** Dumps are not stored, so one that is no longer in memory is made again. */
export async function fetchDump(history: History, step: number): Promise<void> {
  const files = dumpInMemory(history.record.id, step) ?? (await examineStep(history, step))?.dump;
  if (files?.length) saveDump(history, step, files);
  else if (files) warn('action', `The replay of step ${count(step)} found nothing to dump.`);
}
