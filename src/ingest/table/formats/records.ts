// Rows that name their own cells, as those of JSON and Parquet do.
import { textOf, type Cell, type RawColumn } from '../raw-column.ts';
import { PREVIEW_ROWS, quoted, type Table } from '../table.ts';

const MOST_DEPTH = 16;

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export class RecordCollector {
  readonly #table: Table;
  readonly #columns = new Map<string, RawColumn>();
  /** The columns of the fullest record, which shows their order best. */
  #fullest: RawColumn[] = [];
  /** For each column, the one before it where it first came. */
  readonly #after = new Map<RawColumn, RawColumn | undefined>();
  /** Of the values that hold others. Where one is null, that is no column of its own. */
  readonly #nests = new Set<string>();

  constructor(table: Table) {
    this.#table = table;
  }

  /** Nested values become columns such as `size.width` and `pixels[0]`. */
  add(record: Record<string, unknown>, position: number): void {
    const table = this.#table;
    const cells: Cell[] = [];
    const columns: RawColumn[] = [];
    const flatten = (name: string, value: unknown, depth: number): void => {
      if (typeof value !== 'object' || value === null || value instanceof Date) {
        columns.push(this.#columns.get(name) ?? this.#addColumn(name, columns.at(-1)));
        cells.push(typeof value === 'bigint' ? String(value) : (value as Cell));
        return;
      }
      if (depth > MOST_DEPTH)
        table.refuse(`${quoted(name)} in ${table.unit} ${position} is nested too deeply for a table.`);
      this.#nests.add(name);
      if (Array.isArray(value)) value.forEach((item, at) => flatten(`${name}[${at}]`, item, depth + 1));
      else for (const [key, item] of Object.entries(value)) flatten(`${name}.${key.trim()}`, item, depth + 1);
    };
    for (const key of Object.keys(record)) flatten(key, record[key], 1);
    if (cells.every((cell) => cell == null || cell === '')) return;

    if (columns.length > this.#fullest.length) this.#fullest = columns;
    const row = table.addRow(position);
    columns.forEach((column, at) => {
      column.set(row, cells[at]);
      if (row < PREVIEW_ROWS) table.preview.get(column)![row] = textOf(cells[at]);
    });
  }

  #addColumn(key: string, after?: RawColumn): RawColumn {
    const [column] = this.#table.addColumns([key.trim().replace(/\s+/g, ' ')]);
    this.#columns.set(key, column);
    this.#after.set(column, after);
    return column;
  }

  finish(): void {
    const table = this.#table;
    const [order, placed] = [[...this.#fullest], new Set(this.#fullest)];
    for (const [column, after] of this.#after)
      if (!placed.has(column)) order.splice(order.indexOf(after!) + 1, 0, column);
    table.columns = [...new Set(order)].filter((column) => column.filled > 0 || !this.#nests.has(column.name));
    const last = table.columns.at(-1);
    if (last && last.filled < table.size / 2 && last.filled > 0)
      table.warnings.push(`The last column, ${quoted(last.name)}, has a value in fewer than half of the records.`);
  }
}
