// A column's cells as categories, in an order that no spelling changes.
import { dateText } from './preprocessing.ts';
import { MISSING, TEXT, type RawColumn } from './raw-column.ts';
import { keyOf, listed, quoted, type Table } from './table.ts';

export interface Levels {
  /** For each row, an index into `names`, or -1 where it is missing. */
  codes: Int32Array;
  names: string[];
  /** Pairs of spellings that were taken for one category. */
  merged: [string, string][];
}

/** In rising order, under their plainest names. */
export function levelsOfValues(values: Float64Array, type: 'number' | 'date'): Levels {
  const sorted = Float64Array.from(new Set(values))
    .filter((value) => !Number.isNaN(value))
    .sort();
  const indices = new Map(Array.from(sorted, (value, at) => [value, at]));
  const codes = new Int32Array(values.length).map((_, row) => indices.get(values[row]) ?? -1);
  return {
    codes,
    names: Array.from(sorted, (value) => (type === 'date' ? dateText(value) : String(value))),
    merged: [],
  };
}

/** The spelling of each row, as an index into `texts`. */
function spellingsOf(column: RawColumn): { codes: Int32Array; texts: string[]; counts: number[] } {
  const [texts, counts] = [[...column.texts], [...column.counts]];
  const others = new Map<string, number>();
  const codes = new Int32Array(column.values.length).map((_, row) => {
    const kind = column.kindAt(row);
    if (kind === MISSING || kind === TEXT) return kind === TEXT ? column.values[row] : -1;
    const text = column.textAt(row);
    if (!others.has(text)) others.set(text, texts.push(text) - 1);
    const code = others.get(text)!;
    counts[code] = (counts[code] ?? 0) + 1;
    return code;
  });
  return { codes, texts, counts };
}

/** Case, spaces and a full stop at the end do not count. Each category goes by its commonest spelling. */
export function levelsOfTexts(column: RawColumn): Levels {
  const { codes, texts, counts } = spellingsOf(column);
  const keys = texts.map(keyOf);
  const commonest = new Map<string, number>();
  const merged: Levels['merged'] = [];
  keys.forEach((key, at) => {
    const rival = commonest.get(key);
    if (rival !== undefined && texts[rival] !== texts[at]) merged.push([texts[rival], texts[at]]);
    if (rival === undefined || counts[at] > counts[rival]) commonest.set(key, at);
  });
  // By code unit, since a locale's order differs from one machine to the next.
  const sorted = [...commonest.keys()].sort();
  const indices = new Map(sorted.map((key, at) => [key, at]));
  const levels = keys.map((key) => indices.get(key)!);
  const names = sorted.map((key) => texts[commonest.get(key)!].replace(/\s+/g, ' '));
  return { codes: codes.map((code) => (code < 0 ? -1 : levels[code])), names, merged };
}

export function warnOfMerging(table: Table, name: string, { merged }: Levels): void {
  const pairs = listed(merged, (pair) => pair.map(quoted).join(' and '), 3);
  if (pairs)
    table.warnings.push(
      `In ${quoted(name)}, spellings that differ only in case, spaces or a full stop count as one: ${pairs}.`,
    );
}
