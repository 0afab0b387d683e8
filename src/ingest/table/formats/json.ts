// JSON and JSON Lines, in the layouts that programs write tables in.
import { lineAt } from '../../decode-text.ts';
import { checkLimit } from '../../limits.ts';
import type { Cell } from '../raw-column.ts';
import { RowCollector } from '../rows.ts';
import { listed, quoted, type Table } from '../table.ts';
import { PROGRESS_ROWS, type Format, type Opening } from './format.ts';
import { isRecord, RecordCollector } from './records.ts';

type Item = [value: unknown, position: number];

/**
 * Keeps what `JSON.parse` would lose or refuse. A key that is a number would move to the front, so it gains a space.
 * Integers too long for a double, and Python's NaN and Infinity, become strings.
 */
function protect(text: string): string {
  const keyed = text.replace(/"(?<=[{,]\s*")(?=\d+"\s*:)/g, '" ');
  if (!/[:,[\s]-?(\d{16}|NaN|Infinity)/.test(keyed)) return keyed;
  const tokens = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|(?<![\w.+-])-?(?:\d{16,}|NaN|Infinity)(?![\w.])/g;
  return keyed.replace(tokens, (token) => (token[0] === '"' ? token : `"${token}"`));
}

function attempt(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    return error;
  }
}

/** Not every error gives its position, so the shortest start of the text that fails in the same way is sought. */
function lineOf(error: Error, text: string): number {
  const stated = /position (\d+)/.exec(error.message);
  let [sound, broken] = stated ? [Infinity, Number(stated[1]) + 1] : [0, text.trimEnd().length];
  const [cause] = error.message.split(', ');
  while (broken - sound > 1 && !/end of/i.test(cause)) {
    const middle = (sound + broken) >>> 1;
    const result = attempt(text.slice(0, middle));
    if (result instanceof Error && result.message.startsWith(cause)) broken = middle;
    else sound = middle;
  }
  return lineAt(text, broken - 1);
}

function* linesOf(text: string): Generator<[line: string, position: number]> {
  for (let [start, position] = [0, 1]; start < text.length; position++) {
    const end = text.indexOf('\n', start) + 1 || text.length;
    const line = text.slice(start, end).trim();
    if (line !== '') yield [line, position];
    start = end;
  }
}

function* parsedLines(table: Table, text: string): Generator<Item> {
  for (const [line, position] of linesOf(text)) {
    const value = attempt(line);
    if (value instanceof Error) table.refuse(`Line ${position} is not valid JSON.`);
    yield [value, position];
  }
}

/** From the columns of a table, each a list or keyed by its rows. */
function transposed(table: Table, columns: [string, object][]): unknown[] {
  const [firstName, first] = columns[0];
  for (const [name, cells] of columns) {
    if (Array.isArray(cells) && Array.isArray(first) && cells.length !== first.length)
      table.refuse(`${quoted(firstName)} has ${first.length} values, but ${quoted(name)} has ${cells.length}.`);
  }
  const rows = new Map<string, Record<string, unknown>>();
  for (const [name, cells] of columns) {
    for (const [key, cell] of Object.entries(cells)) {
      if (!rows.has(key)) rows.set(key, Object.create(null));
      rows.get(key)![name] = cell;
    }
  }
  return [...rows.values()];
}

/** A list of rows, and whether its first is known to be the header. */
function rowsIn(table: Table, whole: unknown, { fitted }: Opening): [rows: unknown[], header?: boolean] {
  if (Array.isArray(whole)) return [whole];
  if (!isRecord(whole)) return table.refuse('It holds a single value, and no table.');
  const { columns, data } = whole;
  if (
    Array.isArray(columns) &&
    Array.isArray(data) &&
    columns.every((name) => typeof name !== 'object') &&
    Array.isArray(data[0])
  )
    return [[columns, ...data], true];

  const entries = Object.entries(whole);
  const lists = entries.filter(
    ([, value]) => Array.isArray(value) && typeof value[0] === 'object' && value[0] !== null,
  );
  if (entries.length > 0 && lists.length === 0 && entries.every(([, value]) => Array.isArray(value)))
    return [transposed(table, entries as [string, object][])];
  if (lists.length > 1)
    table.refuse(
      `It has several lists of rows: ${listed(lists, ([name]) => quoted(name))}. Save one as a file of its own.`,
    );
  if (lists.length === 1) {
    table.facts.push(`the list ${quoted(lists[0][0])}`);
    return [lists[0][1] as unknown[]];
  }
  if (entries.length > 0 && entries.every(([, value]) => isRecord(value))) {
    // Of the two levels of keys, the rows' are numbers, or else the more numerous.
    const [outer, inner] = [whole, entries[0][1] as object].map(Object.keys);
    const [outerCounts, innerCounts] = [outer, inner].map((keys) => keys.every((key) => /^ \d+$/.test(key)));
    const byRow = outerCounts === innerCounts ? outer.length > inner.length : outerCounts;
    table.facts.push(byRow ? 'a key for each row' : 'a key for each column');
    return [byRow ? Object.values(whole) : transposed(table, entries as [string, object][])];
  }
  return fitted ? [[whole]] : table.refuse('It holds one record, and no list of them.');
}

function collect(table: Table, items: Iterable<Item>, count: number, { options, fitted, progress }: Opening): void {
  let collector: RowCollector | RecordCollector | undefined;
  let done = 0;
  for (const [value, position] of items) {
    if (++done % PROGRESS_ROWS === 0) progress(done / count, 'Reading rows');
    if (value === null) continue;
    if (!collector && isRecord(value)) table.reserve(count);
    collector ??= isRecord(value) ? new RecordCollector(table) : new RowCollector(table, count, options, fitted);
    if (collector instanceof RecordCollector && isRecord(value)) collector.add(value, position);
    else if (
      collector instanceof RowCollector &&
      Array.isArray(value) &&
      value.every((cell) => !cell || typeof cell !== 'object')
    )
      collector.add(value as Cell[], position);
    else
      table.refuse(
        `Every row must be an object, or every row a list of plain values, and ${table.unit} ${position} is not.`,
      );
  }
  collector?.finish();
}

export const readJson: Format<string> = (table, original, opening) => {
  const text = protect(original);
  const [first, second] = linesOf(text);
  const namedLines = /\.(jsonl|ndjson)$/i.test(table.file) && !/^(\[\s*(\{|$)|\{$)/.test(first[0]);
  if (namedLines || (second && !(attempt(first[0]) instanceof Error))) {
    table.unit = 'line';
    table.facts.unshift('JSON Lines');
    let count = 0;
    for (const lines = linesOf(text); !lines.next().done; count++) checkLimit(table.file, 'rows', count);
    return collect(table, parsedLines(table, text), count, opening);
  }
  table.unit = 'record';
  table.facts.unshift('JSON');
  const whole = attempt(text);
  if (whole instanceof Error) table.refuse(`It is not valid JSON, or is cut off, at line ${lineOf(whole, text)}.`);
  const [rows, header] = rowsIn(table, whole, opening);
  const items = rows.map((value, at): Item => [value, header ? at : at + 1]);
  collect(table, items, rows.length, header ? { ...opening, options: { ...opening.options, header: 'yes' } } : opening);
};
