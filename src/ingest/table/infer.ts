// What type a column is, and whether it is of any use as an input.
import type { ColumnType } from '../prepared.ts';
import { PLAIN, TEXT } from './raw-column.ts';
import { compactDate } from './spelled-date.ts';
import { countDistinct, type Survey } from './survey.ts';
import { keyOf, type Table } from './table.ts';

/** With no more distinct values than this, numbers may well be codes. */
export const FEW_VALUES = 20;
/** In fewer rows, values are all different by chance. */
export const ENOUGH_ROWS = 10;

const ID_NAME =
  /(^|[^a-z])(id|uuid|guid)$|^id[^a-z]|^(index|idx|key|row|row ?(no|num|number|names?)|no\.?|nr\.?|#|unnamed: 0|__index_level_\d+__)$/;

/** As `PassengerId` and `user_id` are, and `paid` is not. */
const isNamedAsId = (name: string): boolean => ID_NAME.test(name.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase());

export function inferType({ column, numbers, dates, words, distinctWords }: Survey): ColumnType {
  const [type, fitting] = dates > numbers ? (['date', dates] as const) : (['number', numbers] as const);
  if (fitting === 0) return 'category';
  const strays = numbers + dates + words - fitting;
  const isCompact = (value: number, row: number): boolean =>
    column.kindAt(row) < PLAIN || !Number.isNaN(compactDate(value));
  const found = column.tally[PLAIN] === fitting && column.values.every(isCompact) ? 'date' : type;
  if (strays === 0 && fitting === column.filled) return found;

  const varied = countDistinct(column.values, FEW_VALUES) > FEW_VALUES;
  if (strays === 0) return varied || fitting * 2 >= column.filled ? found : 'category';
  if (strays <= Math.max(1, fitting / 100)) return fitting > strays ? found : 'category';
  // A word that recurs among a few numbers, such as 3+ after 0, 1 and 2, is a category like them.
  if (countDistinct(column.values, 10) <= 10 && words >= 3 * distinctWords && words > 0) return 'category';
  const fewWords = distinctWords <= 3 && strays === words;
  return strays <= fitting / 4 || (fewWords && (varied || fitting > strays)) ? found : 'category';
}

export type Uselessness = 'identifier' | 'text' | 'empty' | 'stray';

export const NOTES: Record<Uselessness, string> = {
  identifier: 'It only identifies a row.',
  text: 'It is free text.',
  empty: 'It has no values.',
  stray: 'It has no name, and few values.',
};

/** Whether they number the rows from 0 or 1, in any order. */
function numbersRows(values: Float64Array): boolean {
  const seen = new Uint8Array(values.length + 1);
  return values.every((value) => seen[value]++ === 0) && (seen[0] === 0 || seen[values.length] === 0);
}

/** `numbers` are the column's values, if it holds numbers. */
export function whyUseless(
  table: Table,
  { column }: Survey,
  type: ColumnType,
  numbers?: Float64Array,
): Uselessness | undefined {
  const { filled, name, texts } = column;
  const unnamed = table.unnamed.has(column);
  if (filled === 0) return 'empty';
  if (unnamed && filled < table.size / 2) return 'stray';
  const named = isNamedAsId(name) || (unnamed && column === table.columns[0]);
  if (type === 'date' || (!named && filled < ENOUGH_ROWS)) return undefined;
  if (numbers) {
    if (!numbers.every((value) => Number.isInteger(value) || Number.isNaN(value))) return undefined;
    return (named ? countDistinct(column.values, filled) > 0.9 * filled : numbersRows(numbers))
      ? 'identifier'
      : undefined;
  }
  if (texts.length + filled - column.tally[TEXT] <= filled / 2) return undefined;
  const others = column.values.filter((_, row) => column.kindAt(row) > TEXT);
  // Only in a small table can differences of case make many values out of few.
  const distinct = (texts.length < 10_000 ? new Set(texts.map(keyOf)).size : texts.length) + new Set(others).size;
  const some = texts.slice(0, 100);
  if (distinct > filled / 2 && some.join(' ').split(/\s+/).length >= 5 * some.length) return 'text';
  return distinct > 0.9 * filled ? 'identifier' : undefined;
}
