// CSV, TSV and their kin.
import Papa from 'papaparse';
import { checkLimit, MOST } from '../../limits.ts';
import { RowCollector } from '../rows.ts';
import { keyOf, quoted, type Table } from '../table.ts';
import { DELIMITERS, findDelimiter, tidied } from './delimiter.ts';
import { PROGRESS_ROWS, type Format, type Opening } from './format.ts';

/** Stands in for the delimiter of a file with one column. No decoded text has it. */
const NONE = '\0';

/** The most rows that the text can hold. It refuses too many of them, and too wide a one, before any is parsed. */
function countRows(table: Table, text: string, delimiter: string): number {
  let rows = 0;
  for (let start = 0, end; start < text.length; start = end + 1) {
    end = text.indexOf('\n', start);
    if (end > start + 1 || (end > start && text[start] !== '\r')) rows++;
    if (end - start < MOST.columns) continue;
    let cells = 1;
    for (let at = start, inQuotes = false; at < end && cells <= MOST.columns; at++) {
      if (text[at] === '"') inQuotes = !inQuotes;
      else if (!inQuotes && text.startsWith(delimiter, at)) cells++;
    }
    checkLimit(table.file, 'columns', cells);
  }
  // One line may be the header, and a quoted cell may have several.
  if (rows - 1 > MOST.rows && !text.includes('"')) checkLimit(table.file, 'rows', rows - 1);
  return rows;
}

function delimiterOf(table: Table, text: string, declared: string | undefined, { options, fitted }: Opening): string {
  const named = Object.keys(DELIMITERS).find((mark) => DELIMITERS[mark] === options.delimiter);
  const chosen = named ?? options.delimiter?.replace('\\t', '\t') ?? declared;
  if (chosen !== undefined && !/^[^"\r\n\ufeff]+$/.test(chosen)) table.refuse(`${quoted(chosen)} cannot part cells.`);
  if (chosen) return chosen;
  const firstLine = keyOf(text.slice(0, text.indexOf('\n')));
  return fitted?.columns.some((name) => keyOf(name) === firstLine) ? NONE : (findDelimiter(text) ?? NONE);
}

export const readCsv: Format<string> = (table, whole, opening) => {
  // Excel's line that names the delimiter. Its line feed stays, so that lines keep their numbers.
  const [declaration = '', declared] = /^"?sep=([^\r\n])"?[,;\t ]*\r*(?=\n|$)/i.exec(whole) ?? [];
  const body = whole.slice(declaration.length) + (whole.endsWith('\n') ? '' : '\n');
  const delimiter = delimiterOf(table, body, declared, opening);
  const text = tidied(body, delimiter);
  table.unit = 'line';
  table.delimiter = delimiter;
  if (delimiter !== NONE) table.facts.unshift(`${DELIMITERS[delimiter] ?? quoted(delimiter)}-separated`);

  const rows = new RowCollector(table, countRows(table, text, delimiter), opening.options, opening.fitted);
  let [line, offset, parsed] = [1, 0, 0];
  Papa.parse<string[]>(text, {
    delimiter,
    newline: '\n',
    // The fast mode would hold every line at once.
    fastMode: false,
    step({ data, errors, meta }) {
      if (errors.length > 0)
        table.refuse(`A quoted cell on line ${line} is not closed, or has a quote inside it that is not doubled.`);
      rows.add(data, line);
      for (; offset < meta.cursor; line++) offset = text.indexOf('\n', offset) + 1 || text.length;
      if (++parsed % PROGRESS_ROWS === 0) opening.progress(offset / text.length, 'Reading rows');
    },
  });
  rows.finish();
};
