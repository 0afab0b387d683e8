// Finds where a table begins among its first rows, and whether it begins with the names of its columns.
import type { DataOptions, Question } from '../source.ts';
import type { TablePreprocessing } from './preprocessing.ts';
import { isMissing, textOf, type Cell } from './raw-column.ts';
import { spelledDate } from './spelled-date.ts';
import { spelledNumber } from './spelled-number.ts';
import { BLANK } from './survey.ts';
import { keyOf, type Table } from './table.ts';

export interface Row {
  cells: Cell[];
  /** Its line or row in the file, from 1. */
  position: number;
  afterGap: boolean;
}

export interface Start {
  /** The rows before this one are a title. */
  at: number;
  header: boolean;
  /** Whether the row after the header gives units or the like, and no example. */
  units: boolean;
}

const MOST_TITLE_ROWS = 30;

const IS_HEADER: Question = {
  option: 'header',
  answers: [
    { value: 'yes', meaning: 'It names the columns' },
    { value: 'no', meaning: 'It is an example like the others' },
  ],
};

const isValue = (text: string): boolean => Boolean(spelledNumber(text) ?? spelledDate(text));
const isWord = (text = ''): boolean => !isMissing(text) && !isValue(text);
const isCopy = (row: string[], of: string[]): boolean => of.every((text, column) => text === row[column]);
const filledIn = (row: string[]): number => row.filter(Boolean).length;
const extentOf = (row: string[]): number => row.findLastIndex(Boolean) + 1;

/** How the cells of row `at` compare with those below them. */
function compare(rows: string[][], at: number) {
  const found = { words: 0, values: [] as string[], recurring: 0, lonely: 0 };
  // Files that were joined repeat their header.
  const later = withoutCopies(rows.slice(at + 1), rows[at]);
  rows[at].forEach((text, column) => {
    if (isMissing(text) || BLANK.test(text)) return;
    const below = later.map((row) => row[column] ?? '').filter((cell) => !isMissing(cell));
    const some = below.slice(0, 20);
    if (isValue(text)) found.values.push(text);
    else if (some.filter(isValue).length > some.length / 2) found.words++;
    else if (below.map(keyOf).includes(keyOf(text))) found.recurring++;
    else if (new Set(below).size <= below.length / 4 && below.length > 0) found.lonely++;
  });
  return found;
}

/** In a table of words alone, an example can have copies too. But then its cells recur in other rows. */
function withoutCopies(rows: string[][], of: string[]): string[][] {
  const others = rows.filter((row) => !isCopy(row, of));
  return others.some((row) => row.some((text, column) => text !== '' && text === of[column])) ? rows : others;
}

function endOfTitle(sample: Row[], rows: string[][]): number {
  const usual = rows.map(filledIn).sort((a, b) => a - b)[Math.floor(rows.length * 0.75)];
  function isTitle(row: string[], at: number): boolean {
    if (row[0].startsWith('#') && row[0] !== '#' && filledIn(row) !== usual) return true;
    if (filledIn(row) * 2 > usual || !row.some(isWord)) return false;
    // An example may have gaps, and a header may leave its first cell empty, over the rows' numbers.
    const spans = extentOf(row) >= usual && (row.some(isValue) || filledIn(row) === usual - 1);
    return !spans && compare(rows, at).recurring === 0;
  }
  const first = Math.max(
    0,
    rows.slice(0, MOST_TITLE_ROWS).findIndex((row, at) => !isTitle(row, at)),
  );

  // A wide title shows in the header that follows it, after a gap or with another width.
  for (let at = first + 1; at < Math.min(rows.length - 1, MOST_TITLE_ROWS); at++) {
    const above = rows.slice(first, at);
    const narrower = above.every((row) => extentOf(row) < extentOf(rows[at]));
    const apart = narrower || above.every((row) => extentOf(row) > extentOf(rows[at])) || sample[at].afterGap;
    if (!apart || filledIn(rows[at]) < usual || rows[at].some(isValue) || isCopy(rows[at], rows[first])) continue;
    const { words, recurring } = compare(rows, at);
    if (words > 0 && recurring === 0 && (narrower || at <= first + 3)) return at;
  }
  return first;
}

function hasHeader(table: Table, rows: string[][], at: number, place: string): boolean {
  const { words, values, recurring, lonely } = compare(rows, at);
  if (values.length === 0 && (words > 0 || recurring === 0)) return true;
  if (words >= values.length && words > recurring) return true;

  // Names can be numbers: years, wavelengths, or the 0, 1, 2 of a table that was saved without names.
  const numbers = values.map((text) => spelledNumber(text)?.point ?? spelledDate(text)!.dmy);
  const rising = recurring === 0 && numbers.every((number, at) => at === 0 || number > numbers[at - 1]);
  const counting = rising && numbers.every((number, at) => number === numbers[0] + at);
  const years = rising && numbers.every((number) => Number.isInteger(number) && number >= 1900 && number <= 2100);
  const likely =
    values.length === 0
      ? lonely > recurring
      : (rising && words > 0) || (years && values.length > 1) || (counting && numbers[0] === 0 && values.length > 2);
  if (!likely && rising && lonely > 0 && values.length > 3)
    table.refuse(`It is not clear whether ${place} names the columns or is an example.`, IS_HEADER);
  table.warnings.push(
    likely
      ? `The names of the columns were taken from ${place}, though it could be an example.`
      : `The table seems to have no header, so ${place} was read as an example.`,
  );
  return likely;
}

function findFirstRow(
  table: Table,
  sample: Row[],
  rows: string[][],
  options: DataOptions,
  fitted?: TablePreprocessing,
): Omit<Start, 'units'> {
  if (fitted?.header && options.header !== 'no') {
    const names = new Set(fitted.columns.map(keyOf));
    const matches = rows.slice(0, MOST_TITLE_ROWS).map((row) => row.filter((text) => names.has(keyOf(text))));
    const most = Math.max(...matches.map(({ length }) => length));
    const at = matches.findIndex(({ length }) => length === most);
    if (most > 0 && (most * 2 >= filledIn(rows[at]) || matches[at].some(isWord))) return { at, header: true };
  }
  const at = endOfTitle(sample, rows);
  if (options.header) return { at, header: options.header === 'yes' };
  if (fitted && !fitted.header) return { at, header: compare(rows, at).words > 0 && !rows[at].some(isValue) };
  return { at, header: hasHeader(table, rows, at, `${table.unit} ${sample[at].position}`) };
}

/** `sample` has no empty rows. `fitted` is what is known of the table that new rows are for. */
export function findStart(table: Table, sample: Row[], options: DataOptions, fitted?: TablePreprocessing): Start {
  const rows = sample.map(({ cells }) => cells.map(textOf));
  const { at, header } = findFirstRow(table, sample, rows, options, fitted);
  const next =
    header && !fitted && rows.length > at + 3 && !isCopy(rows[at + 1], rows[at]) ? compare(rows, at + 1) : undefined;
  return { at, header, units: next !== undefined && next.words > 1 && next.values.length + next.recurring === 0 };
}
