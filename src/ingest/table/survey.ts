// What a column's cells could be, under any decimal mark and any order of day and month.
import { DATE, PLAIN, TEXT, type RawColumn } from './raw-column.ts';
import { spelledDate, type SpelledDate } from './spelled-date.ts';
import { spelledNumber, type SpelledNumber } from './spelled-number.ts';

/** Missing values among numbers and dates, but categories like any other among words. */
export const BLANK = /^([-–—.]+|none|nil|missing|unknown)$/i;

export interface Survey {
  column: RawColumn;
  /** For each of the column's `texts`. */
  asNumbers: (SpelledNumber | undefined)[];
  asDates: (SpelledDate | undefined)[];
  /** Counts of cells. */
  numbers: number;
  dates: number;
  words: number;
  distinctWords: number;
}

export function surveyOf(column: RawColumn): Survey {
  const { texts, counts, tally } = column;
  const asNumbers = texts.map(spelledNumber);
  const asDates = texts.map((text, at) => (asNumbers[at] ? undefined : spelledDate(text)));
  const numbers = tally.subarray(PLAIN).reduce((sum, count) => sum + count, 0);
  const survey = { column, asNumbers, asDates, numbers, dates: tally[DATE], words: 0, distinctWords: 0 };
  texts.forEach((text, at) => {
    if (asNumbers[at]) survey.numbers += counts[at];
    else if (asDates[at]) survey.dates += counts[at];
    else if (!BLANK.test(text)) {
      survey.words += counts[at];
      survey.distinctWords++;
    }
  });
  return survey;
}

/** The first row that is of one of `kinds`, or whose text passes the test. It is -1 where there is none. */
export function firstRow(column: RawColumn, kinds: number[], test: (text: number) => boolean): number {
  if (kinds.every((kind) => column.tally[kind] === 0) && !column.texts.some((_, at) => test(at))) return -1;
  return column.values.findIndex((value, row) =>
    column.kindAt(row) === TEXT ? test(value) : kinds.includes(column.kindAt(row)),
  );
}

/** Stops counting above `most`. */
export function countDistinct(values: Float64Array, most: number): number {
  const seen = new Set<number>();
  for (let row = 0; row < values.length && seen.size <= most; row++)
    if (!Number.isNaN(values[row])) seen.add(values[row]);
  return seen.size;
}
