// Finds the label, tells the task from it, and leaves out the rows that have none.
import { MOST } from '../limits.ts';
import { counted } from '../names.ts';
import type { DataOptions, Question } from '../source.ts';
import type { CategoryField, Choices, Field, FieldReader, ScaledField } from './fields.ts';
import { ENOUGH_ROWS, FEW_VALUES } from './infer.ts';
import { levelsOfValues } from './levels.ts';
import type { RawColumn } from './raw-column.ts';
import { countDistinct } from './survey.ts';
import { listed, quoted, type Table } from './table.ts';

const MOST_NUMBERED_CLASSES = 1000;
const CLASS_NAME = /(^|[^a-z])(label|class|category|id)$/i;

const WHICH_TASK: Question = {
  option: 'task',
  answers: [{ value: 'classification', meaning: 'Each value is a class' }],
};

function whichLabel({ columns }: Table, not?: RawColumn): Question {
  const names = columns.filter((column) => column !== not).map(({ name }) => name);
  return { option: 'label', answers: names.map((name) => ({ value: name, meaning: name })) };
}

export function findLabel(table: Table, choices: Choices, { label }: DataOptions): RawColumn {
  const { columns, unnamed, size } = table;
  if (columns.length < 2)
    table.refuse(
      `It has only the column ${quoted(columns[0].name)}, and a table needs a label and at least one input.`,
    );
  if (label === undefined) {
    const isStray = (column: RawColumn): boolean => unnamed.has(column) && column.filled < size / 2;
    return (
      columns.findLast((column) => choices.get(column) !== 'skip' && !isStray(column)) ??
      table.refuse('Every column is left out.')
    );
  }
  const names = listed(columns, ({ name }) => quoted(name), 20);
  return (
    table.finder()(label) ??
    table.refuse(`It has no column ${quoted(label)} to be the label. It has ${names}.`, whichLabel(table))
  );
}

function looksLikeClasses(table: Table, { name, values }: ScaledField): boolean {
  const distinct = countDistinct(values, MOST_NUMBERED_CLASSES);
  if (distinct <= 2) return true;
  if (distinct > MOST_NUMBERED_CLASSES || values.some((value) => value % 1 !== 0 && !Number.isNaN(value))) return false;
  const numbered = distinct < values.length && !values.some((value) => value < 0 || value > distinct);
  if ((numbered || distinct <= values.length / 2) && (distinct <= FEW_VALUES || CLASS_NAME.test(name))) return true;
  if (numbered && distinct <= values.length / 2)
    table.warnings.push(
      `The label ${quoted(name)} was taken for an amount. If its ${distinct} values are classes, change the task.`,
    );
  return false;
}

function labelField(
  table: Table,
  reader: FieldReader,
  column: RawColumn,
  choices: Choices,
  { task }: DataOptions,
): Field {
  const { name } = column;
  const chosen = choices.get(column) === 'skip' ? undefined : (choices.get(column) as Field['type'] | undefined);
  const survey = reader.survey(column);
  const type = chosen ?? survey.type;
  if (task === 'regression' && type === 'category') {
    if (survey.numbers === 0) table.refuse(`The label ${quoted(name)} has no numbers to regress on.`, WHICH_TASK);
    return reader.scaled(column, 'number');
  }
  if (type === 'category') return reader.category(column);
  const field = reader.scaled(column, type);
  const classify = task ? task === 'classification' : !chosen && looksLikeClasses(table, field);
  if (!classify && type === 'date')
    table.warnings.push(`The label ${quoted(name)} is a date, so the target is its days since 1970.`);
  return classify ? ({ name, type: 'category', ...levelsOfValues(field.values, type) } satisfies CategoryField) : field;
}

export interface Label {
  field: Field;
  /** The rows that have one. */
  rows: Int32Array;
}

export function readLabel(
  table: Table,
  reader: FieldReader,
  column: RawColumn,
  choices: Choices,
  options: DataOptions,
): Label {
  const field = labelField(table, reader, column, choices, options);
  const has = (row: number): boolean =>
    field.type === 'category' ? field.codes[row] >= 0 : !Number.isNaN(field.values[row]);
  const all = new Int32Array(table.size).map((_, row) => row);
  const rows = all.filter(has);
  const refuse = (problem: string): never =>
    table.refuse(`The label ${quoted(column.name)} ${problem}.`, whichLabel(table, column));

  const distinct = field.type === 'category' ? field.names.length : countDistinct(field.values, 1);
  if (distinct === 0) refuse('has no values');
  if (distinct === 1) refuse(`has only one value, ${quoted(column.textAt(rows[0]))}, so there is nothing to learn`);
  if (field.type === 'category') {
    if (!options.task && rows.length >= ENOUGH_ROWS && distinct > 0.9 * rows.length)
      refuse(
        `has ${counted(distinct, 'different value')} in ${counted(rows.length, 'row')}, so it does not name classes`,
      );
    if (distinct > MOST.classes)
      refuse(`has ${distinct.toLocaleString('en')} classes, and the limit is ${MOST.classes.toLocaleString('en')}`);
  }
  if (rows.length < table.size) {
    const without = [...all.filter((row) => !has(row))];
    const places = listed(without, (row) => table.place(row), 10);
    table.warnings.push(`Left out ${counted(without.length, 'row')} with no ${quoted(column.name)}: ${places}.`);
  }
  return { field, rows };
}
