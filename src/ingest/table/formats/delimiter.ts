// Finds what parts the cells of a text file, and readies the text for Papa Parse.
import Papa from 'papaparse';
import { spelledNumber } from '../spelled-number.ts';

/** In the order that settles a tie: a comma is the likeliest to stand inside a cell. */
export const DELIMITERS: Record<string, string> = {
  '\t': 'tab',
  ';': 'semicolon',
  '|': 'bar',
  ',': 'comma',
  ' ': 'space',
};

const SAMPLE = { rows: 200, characters: 2 ** 20 };

/** Papa Parse takes a quote for one only at the very start of a cell, and each space for a delimiter of its own. */
export function tidied(text: string, delimiter: string): string {
  if (delimiter === ' ')
    return text.replace(/"[^"]*"|[ \t]+/g, (found) => (found[0] === '"' ? found : ' ')).replace(/^ | (?=\r?$)/gm, '');
  if (!text.includes(' "')) return text;
  const mark = delimiter.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return text.replace(new RegExp(`(^|${mark}) *("[^"]*(?:""[^"]*)*")`, 'gm'), '$1$2');
}

/** About 1 where the delimiter parts every row into as many cells, and a little more where those are numbers. */
function fitOf(sample: string, delimiter: string): number {
  const { data } = Papa.parse<string[]>(tidied(sample, delimiter), { delimiter, newline: '\n', preview: SAMPLE.rows });
  const rows = data.filter((cells) => cells.some((cell) => cell.trim() !== ''));
  const widths = new Map<number, number>();
  for (const cells of rows) {
    // A quote that is left at the edge of a cell shows that the cut went through a quoted one.
    const weight = cells.some((cell) => /^"|"\s*$/.test(cell)) ? 0.75 : 1;
    if (cells.length > 1) widths.set(cells.length, (widths.get(cells.length) ?? 0) + weight);
  }
  const parted = rows.filter(({ length }) => length > 1);
  const cells = parted.flatMap((row) => row.slice(0, 50));
  const numeric = cells.filter((cell) => spelledNumber(cell.trim())).length / (cells.length || 1);
  // Among uneven ones, the delimiter that is on every line wins, so that a ragged row is reported as one.
  return (Math.max(0, ...widths.values()) + (2 + numeric) * parted.length) / (3 * rows.length || 1);
}

/** There is none in a file of one column. */
export function findDelimiter(text: string): string | undefined {
  const sample = text
    .slice(0, SAMPLE.characters)
    .replace(/^[\r\n]+/, '')
    .split('\n', SAMPLE.rows)
    .join('\n');
  const marks = Object.keys(DELIMITERS).filter((mark) => mark !== ' ');
  const scores = marks.map((mark) => fitOf(sample, mark));
  const best = Math.max(...scores);
  if (best < 0.5 && /\d/.test(sample) && fitOf(sample, ' ') > 0.9) return ' ';
  return best > 0.2 ? marks[scores.indexOf(best)] : undefined;
}
