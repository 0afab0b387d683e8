// Tells a table from prose, where the file's ending does not.
import { decodeText } from '../decode-text.ts';
import { BadData, type DataOptions } from '../source.ts';

const [SAMPLE_BYTES, SAMPLE_LINES] = [2 ** 18, 200];
/** Leaves room for a title and a ragged row, which the reader of tables then deals with. */
const AGREEING_SHARE = 0.7;
const NUMBER = /^[-+]?[\d.,]*\d(e[-+]?\d+)?$/i;
const OF_TABLES = ['label', 'columns', 'delimiter', 'header', 'decimal', 'dateOrder', 'task'] as const;

/** Delimiters and digits are the same in every code page, so a start that cannot be decoded still tells. */
function sampleOf(bytes: Uint8Array, encoding: string | undefined): string {
  const start = bytes.subarray(0, SAMPLE_BYTES);
  try {
    return decodeText('', start, encoding ?? (start.includes(0) ? undefined : 'utf-8')).text;
  } catch (error) {
    if (error instanceof BadData) return '';
    throw error;
  }
}

function hasColumns(lines: string[], delimiter: string | RegExp): boolean {
  const byWidth = new Map<number, string[][]>();
  for (const line of lines) {
    const cells = line.split(delimiter).map((cell) => cell.trim());
    // Indented or verse lines have a delimiter, but nothing on one side of it.
    if (cells.filter(Boolean).length < 2) continue;
    byWidth.set(cells.length, [...(byWidth.get(cells.length) ?? []), cells]);
  }
  const rows = [...byWidth.values()].find(({ length }) => length >= Math.max(3, AGREEING_SHARE * lines.length));
  if (!rows) return false;
  const mostly = (cells: string[], test: (cell: string) => boolean): boolean =>
    cells.filter(test).length >= AGREEING_SHARE * cells.length;
  if (delimiter instanceof RegExp) return mostly(rows.flat(), (cell) => NUMBER.test(cell));
  // A sentence may have a comma on every line, but not always beside a single word or a number.
  const isShort = (cell: string): boolean => !cell.includes(' ');
  const columns = rows[0].map((_, column) => rows.map((cells) => cells[column]));
  if (delimiter === '\t' || columns.some((cells) => mostly(cells, (cell) => NUMBER.test(cell)))) return true;
  return mostly(rows.flat(), isShort);
}

/** An option that only one of the two has settles it. */
export function isTable(bytes: Uint8Array, options: DataOptions): boolean {
  if (options.context !== undefined) return false;
  if (OF_TABLES.some((option) => options[option] !== undefined)) return true;
  const sample = sampleOf(bytes, options.encoding).trimStart();
  if (/^("?sep=.["\r\n]|(\[\s*)?\{\s*")/i.test(sample)) return true;
  const lines = sample
    .replace(/(?<=^|[,;\t|] ?)"([^"]|""){0,2000}"(?= ?[,;\t|]|$)/gm, 'quoted')
    .split(/[\r\n]+/)
    .filter((line) => /[^\s,;|]/.test(line))
    .slice(0, SAMPLE_LINES);
  return [',', ';', '\t', '|', /(?<=\S) +(?=\S)/].some((delimiter) => hasColumns(lines, delimiter));
}
