// What every format is read into, and the words in which messages speak of it.
import { checkLimit } from '../limits.ts';
import { BadData, type Question } from '../source.ts';
import { RawColumn } from './raw-column.ts';

export const PREVIEW_ROWS = 20;

/** The spelling under which two names, or two categories, are the same. */
export const keyOf = (text: string): string =>
  text
    .trim()
    .replace(/\s+/g, ' ')
    .normalize('NFKC')
    .replace(/(?<=[^.])\.$/, '')
    .toLowerCase();

export const quoted = (text: string): string => `"${text.length > 60 ? `${text.slice(0, 60)}…` : text}"`;

/** The first few, and how many more there are. */
export function listed<Item>(items: Item[], show: (item: Item) => string, most = 5): string {
  const shown = items.slice(0, most).map(show).join(', ');
  return items.length > most ? `${shown} and ${(items.length - most).toLocaleString('en')} more` : shown;
}

export class Table {
  readonly file: string;
  columns: RawColumn[] = [];
  size = 0;
  /** Whether the file names its columns. */
  header = true;
  /** Columns that the header has no name for. */
  readonly unnamed = new Set<RawColumn>();
  /** Of a text file. */
  delimiter?: string;
  /** What the file is made of. */
  unit: 'line' | 'row' | 'record' = 'row';
  readonly facts: string[] = [];
  readonly warnings: string[] = [];
  /** Each column's first cells, as they stand in the file. */
  readonly preview = new Map<RawColumn, string[]>();
  #positions = new Int32Array(0);

  constructor(file: string) {
    this.file = file;
  }

  refuse(problem: string, question?: Question): never {
    throw new BadData(this.file, problem, question);
  }

  /** Makes room for this many rows in all, if they are within the limits. */
  reserve(rows: number): void {
    if (rows <= this.#positions.length) return;
    this.#checkSize(rows, this.columns.length);
    const positions = new Int32Array(rows);
    positions.set(this.#positions);
    this.#positions = positions;
    for (const column of this.columns) column.resize(rows);
  }

  #checkSize(rows: number, columns: number): void {
    checkLimit(this.file, 'rows', rows);
    checkLimit(this.file, 'columns', columns);
    checkLimit(this.file, 'tensorBytes', rows * columns * Float32Array.BYTES_PER_ELEMENT);
  }

  addColumns(names: string[]): RawColumn[] {
    this.#checkSize(this.#positions.length, this.columns.length + names.length);
    const added = names.map((name) => new RawColumn(name, this.#positions.length));
    for (const column of added) this.preview.set(column, []);
    this.columns.push(...added);
    return added;
  }

  /** Gives the index of the row, for which room was reserved. `position` is its line, row or record, from 1. */
  addRow(position: number): number {
    if (this.size === this.#positions.length) this.#checkSize(this.size + 1, this.columns.length);
    this.#positions[this.size] = position;
    return this.size++;
  }

  place(row: number): string {
    return `${this.unit} ${this.#positions[row]}`;
  }

  /** Such as `"1,5" (line 3, column "width")`. */
  cell(row: number, column: RawColumn): string {
    return `${quoted(column.textAt(row))} (${this.place(row)}, column ${quoted(column.name)})`;
  }

  /** Finds the present columns by their exact names, or else whatever their case and spaces. */
  finder(): (name: string) => RawColumn | undefined {
    const byName = new Map(this.columns.map((column) => [column.name, column]));
    const byKey = new Map(this.columns.toReversed().map((column) => [keyOf(column.name), column]));
    return (name) => byName.get(name.trim()) ?? byKey.get(keyOf(name));
  }

  /** Drops the columns that have neither a name nor a value, and gives each of the others a name of its own. */
  finish(): void {
    if (this.size === 0) this.refuse(this.columns.length > 0 ? 'It has a header, but no rows.' : 'It is empty.');
    this.columns = this.columns.filter((column) => column.name !== '' || column.filled > 0);
    if (this.columns.length === 0) this.refuse('It has no values.');
    const taken = new Set(this.columns.map(({ name }) => name));
    const seen = new Set<string>();
    this.columns.forEach((column, at) => {
      column.resize(this.size);
      const { name } = column;
      if (name === '' || seen.has(name)) {
        column.name = name === '' ? `column ${at + 1}` : `${name} (column ${at + 1})`;
        while (taken.has(column.name)) column.name += '′';
        if (name !== '')
          this.warnings.push(`Two columns are named ${quoted(name)}. The later is now ${quoted(column.name)}.`);
        else if (this.header) this.unnamed.add(column);
      }
      seen.add(name);
    });
  }
}
