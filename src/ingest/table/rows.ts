// Takes a file's rows one by one, and sorts the examples from the title, the header and the notes around them.
import { checkLimit, MOST } from '../limits.ts';
import { counted } from '../names.ts';
import type { DataOptions } from '../source.ts';
import { findStart, type Row } from './header.ts';
import type { TablePreprocessing } from './preprocessing.ts';
import { textOf, type Cell } from './raw-column.ts';
import { listed, PREVIEW_ROWS, quoted, type Table } from './table.ts';

/** The header is found among this many rows, or fewer if they are very wide. */
const SAMPLE = { rows: 200, cells: 200_000 };
const TOTAL = /^((grand )?totals?|sum|summe|gesamt):?$/i;

const isEmpty = (cell: Cell): boolean => cell == null || (typeof cell === 'string' && cell.trim() === '');
const extentOf = (cells: Cell[]): number => cells.findLastIndex((cell) => !isEmpty(cell)) + 1;

export class RowCollector {
  readonly #table: Table;
  readonly #options: DataOptions;
  readonly #fitted?: TablePreprocessing;
  readonly #mostRows: number;
  #sample?: Row[] = [];
  #sampled = 0;
  #afterGap = false;
  /** The table's first row, without its trailing empty cells. */
  #first: string[] = [];
  /** Rows that are notes if the file ends with them, and examples if it does not. */
  #doubtful: Row[] = [];
  readonly #skipped = new Map<string, Row[]>();

  /** No more than `mostRows` will be added. */
  constructor(table: Table, mostRows: number, options: DataOptions, fitted?: TablePreprocessing) {
    [this.#table, this.#mostRows, this.#options, this.#fitted] = [table, mostRows, options, fitted];
  }

  add(cells: Cell[], position: number): void {
    const afterGap = this.#afterGap;
    this.#afterGap = cells.every(isEmpty);
    if (this.#afterGap) return;
    if (!this.#sample) return this.#sort({ cells, position, afterGap });
    checkLimit(this.#table.file, 'columns', cells.length);
    this.#sample.push({ cells, position, afterGap });
    if (this.#sample.length === SAMPLE.rows || (this.#sampled += cells.length) > SAMPLE.cells)
      this.#begin(this.#sample);
  }

  finish(): void {
    if (this.#sample?.length) this.#begin(this.#sample);
    for (const row of this.#doubtful) this.#skip(row, 'a note or a total below the table');
    const { unit, warnings } = this.#table;
    const show = ({ cells, position }: Row): string =>
      `${unit} ${position} (${quoted(cells.map(textOf).find(Boolean)!)})`;
    for (const [reason, rows] of this.#skipped) warnings.push(`Left out as ${reason}: ${listed(rows, show)}.`);
  }

  #begin(sample: Row[]): void {
    this.#sample = undefined;
    const table = this.#table;
    const { at, header, units } = findStart(table, sample, this.#options, this.#fitted);
    const first = sample[at].cells.map(textOf);
    table.header = header;
    if (!header) table.facts.push('no header');
    table.addColumns(first.map((name) => (header ? name.replace(/\s+/g, ' ') : '')));
    table.reserve(Math.min(this.#mostRows - at - Number(header), MOST.rows));
    this.#first = first.slice(0, extentOf(first));
    for (const row of sample.slice(0, at)) this.#skip(row, 'a title above the table');
    if (units) this.#skip(sample[at + 1], 'a second row of the header');
    for (const row of sample.slice(at + Number(header) + Number(units))) this.#sort(row);
  }

  #skip(row: Row, reason: string): void {
    if (!this.#skipped.has(reason)) this.#skipped.set(reason, []);
    this.#skipped.get(reason)!.push(row);
  }

  #sort(row: Row): void {
    const [{ cells }, first] = [row, this.#first];
    const opening = typeof cells[0] === 'string' ? cells[0].trim() : '';
    if (this.#table.header && opening === first[0] && first.every((name, at) => textOf(cells[at]) === name))
      return this.#skip(row, 'a repeat of the header');
    if (opening[0] === '#' && cells.length < first.length) return this.#skip(row, 'a comment');

    const setApart = row.afterGap || this.#doubtful.length > 0;
    const isNote = setApart && /\p{L}/u.test(opening) && extentOf(cells) * 2 <= first.length;
    if (isNote) return void this.#doubtful.push(row);
    if (this.#doubtful.length > 0) for (const earlier of this.#doubtful.splice(0)) this.#keep(earlier);
    if (TOTAL.test(opening) && !this.#table.columns[0].texts.includes(opening)) this.#doubtful.push(row);
    else this.#keep(row);
  }

  #keep({ cells, position }: Row): void {
    const table = this.#table;
    const { columns } = table;
    if (cells.length < this.#first.length || (cells.length > columns.length && extentOf(cells) > columns.length)) {
      const [found, model] = [counted(cells.length, 'cell'), table.header ? 'the header' : 'the first row'];
      table.refuse(`There are ${this.#first.length} columns in ${model}, but ${table.unit} ${position} has ${found}.`);
    }
    const row = table.addRow(position);
    const width = Math.min(cells.length, columns.length);
    for (let at = 0; at < width; at++) columns[at].set(row, cells[at]);
    if (row < PREVIEW_ROWS) columns.forEach((column, at) => table.preview.get(column)!.push(textOf(cells[at])));
  }
}
