// A column's cells as numbers or as days, with NaN for those that are missing.
import { counted } from '../names.ts';
import * as raw from './raw-column.ts';
import { compactDate, type DateOrder } from './spelled-date.ts';
import type { Decimal } from './spelled-number.ts';
import { BLANK, firstRow, type Survey } from './survey.ts';
import { listed, quoted, type Table } from './table.ts';

export function numbersOf({ column, asNumbers }: Survey, decimal: Decimal = 'point'): Float64Array {
  const [foreign, grouped] = decimal === 'point' ? [raw.COMMA, raw.COMMA_OR_GROUP] : [raw.POINT, raw.POINT_OR_GROUP];
  if ([raw.TEXT, raw.DATE, foreign, grouped].every((kind) => column.tally[kind] === 0)) return column.values;
  return column.values.map((value, row) => {
    const kind = column.kindAt(row);
    if (kind === raw.TEXT) return asNumbers[value]?.[decimal] ?? NaN;
    return kind === grouped ? Math.round(value * 1000) : kind === foreign || kind === raw.DATE ? NaN : value;
  });
}

export function datesOf({ column, asDates }: Survey, order: DateOrder = 'dmy'): Float64Array {
  return column.values.map((value, row) => {
    const kind = column.kindAt(row);
    if (kind === raw.TEXT) return asDates[value]?.[order] ?? NaN;
    return kind === raw.DATE ? value : kind === raw.PLAIN ? compactDate(value) : NaN;
  });
}

/** Says which cells could not be read as `type`, and what was assumed of the others. */
export function warnOfLosses(table: Table, survey: Survey, values: Float64Array, type: 'number' | 'date'): void {
  const { column, asNumbers, asDates } = survey;
  if (values === column.values) return;
  const name = quoted(column.name);
  const blank = column.texts.map((text) => BLANK.test(text));
  const strays: number[] = [];
  values.forEach((value, row) => {
    if (!Number.isNaN(value) || column.kindAt(row) === raw.MISSING) return;
    if (column.kindAt(row) !== raw.TEXT || !blank[column.values[row]]) strays.push(row);
  });
  if (strays.length > 0) {
    const which = listed(strays, (row) => `${quoted(column.textAt(row))} (${table.place(row)})`);
    table.warnings.push(
      `${name} holds ${type}s, so ${counted(strays.length, 'other cell')} counted as missing: ${which}.`,
    );
  }

  const units = [...new Set(asNumbers.map((number) => number?.unit))].filter(Boolean) as string[];
  const bare =
    units[0] === '%' && (column.tally[raw.TEXT] < survey.numbers || asNumbers.some((number) => number?.unit === ''));
  if (type === 'number' && (units.length > 1 || bare))
    table.warnings.push(
      `${name} mixes units (${[...units, ...(bare ? ['none'] : [])].join(', ')}). 1% was read as 0.01, and no currency was converted.`,
    );
  const short = type === 'date' ? firstRow(column, [], (at) => asDates[at]?.shortYear === true) : -1;
  if (short >= 0)
    table.warnings.push(
      `The last two digits of ${table.cell(short, column)} and its like were read as a year from 1969 to 2068.`,
    );
}
