// Settles the decimal mark, and the order of day and month.
import type { DataOptions, Question } from '../source.ts';
import { COMMA, COMMA_OR_GROUP, POINT, POINT_OR_GROUP } from './raw-column.ts';
import type { DateOrder } from './spelled-date.ts';
import type { Decimal } from './spelled-number.ts';
import { firstRow, type Survey } from './survey.ts';
import { quoted, type Table } from './table.ts';

const WHICH_DECIMAL: Question = {
  option: 'decimal',
  answers: [
    { value: 'point', meaning: 'A decimal point, as in 1,234.5' },
    { value: 'comma', meaning: 'A decimal comma, as in 1.234,5' },
  ],
};

const ORDERS = { dmy: 'day before month', mdy: 'month before day' };

const WHICH_ORDER: Question = {
  option: 'dateOrder',
  answers: [
    { value: 'dmy', meaning: 'Day first: 01/02 is the first of February' },
    { value: 'mdy', meaning: 'Month first: 01/02 is the second of January' },
  ],
};

/** Describes the first cell that `rowIn` finds in any of the columns. */
function firstCell(table: Table, surveys: Survey[], rowIn: (survey: Survey) => number): string | undefined {
  for (const survey of surveys) {
    const row = rowIn(survey);
    if (row >= 0) return table.cell(row, survey.column);
  }
  return undefined;
}

/** From all the columns of numbers. There is none if no cell depends on it. `usual` is the training file's. */
export function decideDecimal(
  table: Table,
  surveys: Survey[],
  options: DataOptions,
  usual?: Decimal,
): Decimal | undefined {
  if (options.decimal) return options.decimal;
  const find = (kind: number, test: (point: number, comma: number) => boolean): string | undefined =>
    firstCell(table, surveys, ({ column, asNumbers }) =>
      firstRow(column, [kind], (at) => asNumbers[at] !== undefined && test(asNumbers[at].point, asNumbers[at].comma)),
    );
  const point = find(POINT, (_, comma) => Number.isNaN(comma));
  const comma = find(COMMA, (point) => Number.isNaN(point));
  if (point && comma) table.refuse(`${point} needs a decimal point, but ${comma} a decimal comma.`, WHICH_DECIMAL);
  if (point || comma) return point ? 'point' : 'comma';

  const withPoint = find(POINT_OR_GROUP, (point, comma) => Math.abs(point) < Math.abs(comma));
  const withComma = find(COMMA_OR_GROUP, (point, comma) => Math.abs(point) > Math.abs(comma));
  if (!withPoint && !withComma) return undefined;
  // Those who write decimal commas part their cells with something else.
  if (table.delimiter === ',' && !withComma && usual !== 'comma') return 'point';
  const doubt = `The mark in ${withComma ?? withPoint} could be a decimal mark or part thousands, and no other number tells`;
  if (!usual && table.delimiter !== ',' && (withComma || table.delimiter === ';'))
    table.refuse(`${doubt}.`, WHICH_DECIMAL);
  table.warnings.push(
    `${doubt}. The decimal mark was taken to be a ${usual ? `${usual}, as in the training file` : 'point'}.`,
  );
  return usual ?? 'point';
}

/** For each order, a cell that can be read in no other. */
function proofsIn(table: Table, surveys: Survey[]): Record<DateOrder, string | undefined> {
  const failing = (order: DateOrder): string | undefined =>
    firstCell(table, surveys, ({ column, asDates }) =>
      firstRow(column, [], (at) => Number.isNaN(asDates[at]?.[order])),
    );
  return { dmy: failing('mdy'), mdy: failing('dmy') };
}

/** A column's own dates count most, then the user's choice, the file's other `dates`, and the training file's order. */
export function decideDateOrder(
  table: Table,
  survey: Survey,
  dates: Survey[],
  { dateOrder: chosen }: DataOptions,
  usual?: DateOrder,
): DateOrder | undefined {
  const { column, asDates } = survey;
  const own = proofsIn(table, [survey]);
  if (own.dmy && own.mdy)
    return chosen ?? table.refuse(`${own.dmy} has the day first, but ${own.mdy} has the month first.`, WHICH_ORDER);
  if (own.dmy || own.mdy) {
    const order = own.dmy ? 'dmy' : 'mdy';
    if (chosen && chosen !== order)
      table.warnings.push(`${quoted(column.name)} was read with the ${ORDERS[order]}, which ${own[order]} needs.`);
    return order;
  }

  const row = firstRow(column, [], (at) => asDates[at]?.dmy !== asDates[at]?.mdy);
  if (row < 0) return undefined;
  if (chosen) return chosen;
  const others = proofsIn(table, dates);
  if (Boolean(others.dmy) !== Boolean(others.mdy)) return others.dmy ? 'dmy' : 'mdy';
  const doubt = `${table.cell(row, column)} could have the day or the month first, and no other date tells`;
  // Hardly anybody who writes dates with points puts the month first.
  const order = usual ?? (/^\d+\./.test(column.textAt(row)) ? 'dmy' : table.refuse(`${doubt}.`, WHICH_ORDER));
  table.warnings.push(`${doubt}. It was read with the ${ORDERS[order]}${usual ? ', as in the training file' : ''}.`);
  return order;
}

export const dateOrderFact = (order: DateOrder): string => ORDERS[order];
