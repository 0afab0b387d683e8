// Tells what the user's files are, and hands them to the reader of that kind.
import type { NewInputs, Prepared, Preprocessing } from './prepared.ts';
import type { Reading, SourceFile } from './source.ts';

export async function readData(files: SourceFile[], reading: Reading): Promise<Prepared> {
  return (await import('./table/read-table.ts')).readTable(files[0], reading);
}

export async function readNewInputs(
  files: SourceFile[],
  preprocessing: Preprocessing,
  reading: Reading,
): Promise<NewInputs> {
  return (await import('./table/read-table.ts')).readNewRows(files[0], preprocessing as never, reading);
}
