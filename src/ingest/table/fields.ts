// Gives each column its type and its values.
import type { ColumnType } from '../prepared.ts';
import type { DataOptions, Reading } from '../source.ts';
import { dateOrderFact, decideDateOrder, decideDecimal } from './conventions.ts';
import { inferType } from './infer.ts';
import { levelsOfTexts, levelsOfValues, warnOfMerging, type Levels } from './levels.ts';
import type { RawColumn } from './raw-column.ts';
import type { DateOrder } from './spelled-date.ts';
import type { Decimal } from './spelled-number.ts';
import { surveyOf, type Survey } from './survey.ts';
import { listed, quoted, type Table } from './table.ts';
import { datesOf, numbersOf, warnOfLosses } from './values.ts';

export interface ScaledField {
  name: string;
  type: 'number' | 'date';
  values: Float64Array;
  dateOrder?: DateOrder;
}

export interface CategoryField extends Levels {
  name: string;
  type: 'category';
}

export type Field = ScaledField | CategoryField;

export type Choices = Map<RawColumn, ColumnType | 'skip'>;

export function choicesIn(table: Table, { columns = {} }: DataOptions): Choices {
  const missing = (name: string): never =>
    table.refuse(`It has no column ${quoted(name)}. It has ${listed(table.columns, (each) => quoted(each.name), 20)}.`);
  const find = table.finder();
  return new Map(Object.entries(columns).map(([name, choice]) => [find(name) ?? missing(name), choice]));
}

/** Reads the columns of one table under the conventions that they show together. */
export class FieldReader {
  readonly decimal?: Decimal;
  readonly #table: Table;
  readonly #options: DataOptions;
  readonly #surveys = new Map<RawColumn, Survey & { type: ColumnType }>();
  readonly #dates: Survey[];

  /** `usual` is the training file's decimal mark. */
  constructor(table: Table, choices: Choices, { options, progress }: Reading, usual?: Decimal) {
    [this.#table, this.#options] = [table, options];
    table.columns.forEach((column, at) => {
      progress(at / table.columns.length, 'Finding the types of the columns');
      const survey = surveyOf(column);
      this.#surveys.set(column, { ...survey, type: inferType(survey) });
    });
    const ofType = (type: ColumnType): Survey[] =>
      [...this.#surveys.values()].filter((survey) => (choices.get(survey.column) ?? survey.type) === type);
    this.#dates = ofType('date');
    this.decimal = decideDecimal(table, ofType('number'), options, usual);
    if (this.decimal === 'comma') table.facts.push('decimal comma');
  }

  /** With the type that the cells suggest. */
  survey(column: RawColumn): Survey & { type: ColumnType } {
    return this.#surveys.get(column)!;
  }

  /** `usual` is the training file's order of day and month. */
  scaled(column: RawColumn, type: 'number' | 'date', usual?: DateOrder): ScaledField {
    const [table, survey] = [this.#table, this.survey(column)];
    const dateOrder = type === 'date' ? decideDateOrder(table, survey, this.#dates, this.#options, usual) : undefined;
    if (dateOrder && !table.facts.includes(dateOrderFact(dateOrder))) table.facts.push(dateOrderFact(dateOrder));
    const values = type === 'date' ? datesOf(survey, dateOrder) : numbersOf(survey, this.decimal);
    warnOfLosses(table, survey, values, type);
    return { name: column.name, type, values, dateOrder };
  }

  /** Where every cell is a number, or every cell a date, their values count and not their spellings. */
  category(column: RawColumn): CategoryField {
    const [{ name, filled }, survey] = [column, this.survey(column)];
    const isWhole = (values: Float64Array): boolean => values.filter((value) => !Number.isNaN(value)).length === filled;
    const tooLong = column.texts.some((text) => /^\d{16}/.test(text));
    const marks: Decimal[] =
      survey.numbers < filled || tooLong ? [] : this.decimal ? [this.decimal] : ['point', 'comma'];
    const numbers = marks.map((mark) => numbersOf(survey, mark)).find(isWhole);
    const dates = filled > 0 && survey.dates === filled ? this.scaled(column, 'date').values : undefined;
    const levels = numbers
      ? levelsOfValues(numbers, 'number')
      : dates
        ? levelsOfValues(dates, 'date')
        : levelsOfTexts(column);
    warnOfMerging(this.#table, name, levels);
    return { name, type: 'category', ...levels };
  }
}
