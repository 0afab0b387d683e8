// A run's metrics as CSV.
import type { ExportedFile, Json } from '../../worker/protocol.ts';
import type { WholeRun } from '../whole.ts';
import { csvFile, lineOf } from './csv-text.ts';
import { curvesOf, distinct, rowsOf } from './scalars.ts';

const cellOf = (value: Json): string | number =>
  typeof value === 'number' || typeof value === 'string' ? value : JSON.stringify(value);

/** What was logged and has no column: text, lists, and numbers under names past the first 64. */
function otherLines({ logs, history }: WholeRun): string[] {
  const hasColumn = (step: number, name: string, value: Json): boolean =>
    typeof value === 'number' &&
    (history.logged.series.has(name) || (name === 'loss' && Object.is(value, history.metrics.columns.loss[step - 1])));
  return logs.flatMap(({ step, values }) =>
    Object.entries(values)
      .filter(([name, value]) => !hasColumn(step, name, value))
      .map(([name, value]) => lineOf([step, name, cellOf(value)])),
  );
}

export function csvFiles(run: WholeRun): ExportedFile[] {
  const curves = curvesOf(run.history);
  const names = curves.map(({ group, name }) => (group === 'validation' ? `val_${name}` : name));
  const lines = [lineOf(distinct(['step', ...names]))];
  for (const [step, values] of rowsOf(curves)) lines.push(`${step},${values.join(',')}`);
  const others = otherLines(run);
  return [
    csvFile('metrics.csv', lines),
    ...(others.length > 0 ? [csvFile('other-logs.csv', ['step,name,value', ...others])] : []),
  ];
}
