// A run's predictions for new files, as CSV.
import type { AttachedFile, Checkpoint, ExportedFile } from '../../worker/protocol.ts';
import type { History } from '../history.ts';
import { csvFile, lineOf } from './csv-text.ts';
import { ExportError, type Exporter } from './exporter.ts';
import { distinct } from './scalars.ts';
import { requestAt } from './weights.ts';

const ROWS_AT_ONCE = 20_000;

export async function predictionsFile(
  history: History,
  checkpoint: Checkpoint,
  files: AttachedFile[],
  exporter: Exporter,
): Promise<ExportedFile> {
  const ending = await exporter.runHooks({ ...requestAt(history, checkpoint), predictFor: files });
  if (ending.type !== 'predicted')
    throw new ExportError(ending.type === 'failed' ? ending.failure.message : 'The predictions were stopped.');
  const { columns, warnings } = ending;
  for (const warning of warnings) exporter.warn(warning);
  if (checkpoint.omitted?.length)
    exporter.warn(`The checkpoint lacks ${checkpoint.omitted.join(', ')}, so those are as createModel makes them.`);
  // The predictions come last, and keep their names if the file has a column of the same.
  const lines = [lineOf(distinct(columns.map(({ name }) => name).reverse()).reverse())];
  for (let row = 0; row < (columns[0]?.values.length ?? 0); row++) {
    lines.push(lineOf(columns.map(({ values }) => values[row])));
    // A page draws meanwhile.
    if (lines.length % ROWS_AT_ONCE === 0) await new Promise((resolve) => setTimeout(resolve));
  }
  return csvFile('predictions.csv', lines);
}
