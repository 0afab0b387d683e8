// Decides which columns are inputs, and reports on every column.
import type { ColumnReport } from '../prepared.ts';
import { MOST_CATEGORIES } from './encode.ts';
import type { Choices, Field, FieldReader } from './fields.ts';
import { NOTES, whyUseless, type Uselessness } from './infer.ts';
import type { Feature } from './preprocessing.ts';
import type { RawColumn } from './raw-column.ts';
import { firstRow } from './survey.ts';
import { listed, quoted, type Table } from './table.ts';
import { numbersOf } from './values.ts';

export interface Inputs {
  fields: Map<RawColumn, Field>;
  /** The columns that were left out, though the user did not ask for it. */
  useless: Map<RawColumn, Uselessness>;
}

function readField(table: Table, reader: FieldReader, column: RawColumn, chosen?: Field['type']): Field {
  const survey = reader.survey(column);
  const { numbers, dates, words, asNumbers, asDates } = survey;
  const type = chosen ?? survey.type;
  const first = (): string =>
    table.cell(
      column.values.findIndex((value) => !Number.isNaN(value)),
      column,
    );
  if (!chosen && type === 'number' && numbersOf(survey, reader.decimal).every(Number.isNaN)) {
    table.warnings.push(
      `A column was read as categories, since ${first()} is no number with a decimal ${reader.decimal}.`,
    );
    return reader.category(column);
  }
  if (type !== 'category') {
    const field = reader.scaled(column, type);
    if (column.filled > 0 && field.values.every(Number.isNaN))
      table.refuse(`${first()} is no ${type}, nor is any cell below it.`);
    return field;
  }
  const word = firstRow(column, [], (at) => !asNumbers[at] && !asDates[at]);
  if (!chosen && word >= 0 && Math.max(numbers, dates) >= words && words > 0) {
    const most = numbers > dates ? 'numbers' : 'dates';
    table.warnings.push(
      `A column of ${most} was read as categories, since it also has words such as ${table.cell(word, column)}.`,
    );
  }
  return reader.category(column);
}

export function readInputs(table: Table, reader: FieldReader, label: RawColumn, choices: Choices): Inputs {
  const candidates = table.columns.filter((column) => column !== label && choices.get(column) !== 'skip');
  const useless: Inputs['useless'] = new Map();
  for (const column of candidates.filter((each) => !choices.has(each))) {
    const survey = reader.survey(column);
    const why = whyUseless(
      table,
      survey,
      survey.type,
      survey.type === 'number' ? numbersOf(survey, reader.decimal) : undefined,
    );
    if (why) useless.set(column, why);
  }
  // Where nothing else is left, numbers that count the rows are what the label depends on, as in a series.
  const series = candidates.find(
    (column) => useless.get(column) === 'identifier' && reader.survey(column).type === 'number',
  );
  if (useless.size === candidates.length && series) {
    useless.delete(series);
    table.warnings.push(`The only input is ${quoted(series.name)}, which may only identify a row.`);
  }
  const reasons = listed(
    [...useless],
    ([{ name }, why]) => `${quoted(name)} (${NOTES[why].slice(0, -1).toLowerCase()})`,
    10,
  );
  if (useless.size === candidates.length) table.refuse(`No column is left as an input${reasons && `: ${reasons}`}.`);
  if (reasons) table.warnings.push(`Left out of the inputs: ${reasons}.`);

  const used = candidates.filter((column) => !useless.has(column));
  const read = (column: RawColumn): Field =>
    readField(table, reader, column, choices.get(column) as Field['type'] | undefined);
  return { fields: new Map(used.map((column) => [column, read(column)])), useless };
}

export function reportOn(table: Table, field: Field, role: ColumnReport['role'], feature?: Feature): ColumnReport {
  const { name, type } = field;
  let missing = 0;
  if (field.type !== 'category') {
    for (let row = 0; row < table.size; row++) missing += Number(Number.isNaN(field.values[row]));
    return { name, type, role, missing };
  }
  for (let row = 0; row < table.size; row++) missing += Number(field.codes[row] < 0);
  const report = { name, type, role, missing, distinct: field.names.length };
  if (feature?.type !== 'category' || !feature.other) return report;
  const note = `The ${MOST_CATEGORIES} commonest categories have an input each, and the rest share one.`;
  table.warnings.push(`${quoted(name)} has ${field.names.length.toLocaleString('en')} categories. ${note}`);
  return { ...report, note };
}
