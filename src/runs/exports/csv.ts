// A run's metrics as CSV.
import Papa from 'papaparse';
import type { ExportedFile, Json } from '../../worker/protocol.ts';
import { encodeText } from '../file/json.ts';
import { joined } from '../file/zip.ts';
import type { WholeRun } from '../whole.ts';
import { curvesOf, distinct, rowsOf } from './scalars.ts';

const LINES_IN_A_PIECE = 10_000;

/**
 * Puts an apostrophe where a spreadsheet would begin a formula. One that splits at semicolons or tabs takes no notice
 * of our quotes, so a cell may begin after any of those too.
 */
const asText = (text: string): string => text.replace(/(^|[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])|^(?=\s)/g, "$1'");

const lineOf = (cells: (string | number)[]): string =>
  Papa.unparse([cells.map((cell) => (typeof cell === 'string' ? asText(cell) : String(cell)))]);

function csvFile(name: string, lines: string[]): ExportedFile {
  // Excel needs the byte-order mark to read UTF-8, but some programs take it for part of the first name.
  const pieces = lines.some((line) => /\P{ASCII}/u.test(line)) ? [encodeText('\ufeff')] : [];
  for (let at = 0; at < lines.length; at += LINES_IN_A_PIECE)
    pieces.push(encodeText(`${lines.slice(at, at + LINES_IN_A_PIECE).join('\n')}\n`));
  return { name, bytes: joined(pieces) };
}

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
