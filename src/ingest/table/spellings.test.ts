import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hashOf, parquetOf, read, recordsOf, xlsxOf } from './tables.testing.ts';

const NAMES = ['amount', 'count', 'town', 'when', 'größe', 'answer'];
const TOWNS = ['Zürich', 'New York, NY', 'The "Old" Mill', 'a;b', '€ street'];
const MONTHS = 'January February March April May June July August September October November December'.split(' ');

const orMissing = (values) => fc.option(values, { freq: 8 });
const row = fc.tuple(
  orMissing(fc.integer({ min: -2e8, max: 2e8 }).map((cents) => cents / 100)),
  orMissing(fc.nat(5000)),
  orMissing(fc.constantFrom(...TOWNS)),
  orMissing(fc.integer({ min: 0, max: 22_000 }).map((days) => new Date(days * 86_400_000))),
  orMissing(fc.nat(99_999).map((thousandths) => thousandths / 1000)),
  fc.constantFrom('yes', 'no'),
);
/** These settle the decimal mark and the order of dates, and give every town and class a second row. */
const TELLING = [...TOWNS, ...TOWNS].map((town, at) => [
  at + 0.5,
  7 * at,
  town,
  new Date(Date.UTC(2020, at, 25)),
  1.25,
  at % 2 ? 'yes' : 'no',
]);
const table = fc.array(row, { minLength: 1, maxLength: 30 }).map((rows) => [...rows, ...TELLING]);

const two = (number) => String(number).padStart(2, '0');
const DATES = [
  (y, m, d) => `${y}-${two(m)}-${two(d)}`,
  (y, m, d) => `${y}-${two(m)}-${two(d)}T02:00:00+02:00`,
  (y, m, d) => `${y}/${m}/${d} 12:00 AM`,
  (y, m, d) => `${y}${two(m)}${two(d)}`,
  (y, m, d) => `${two(d)}.${two(m)}.${y}`,
  (y, m, d) => `${d}/${m}/${y}`,
  (y, m, d) => `${m}/${d}/${two(y % 100)}`,
  (y, m, d) => `${MONTHS[m - 1]} ${d}, ${y}`,
  (y, m, d) => `${two(d)}-${MONTHS[m - 1].slice(0, 3)}-${y}`,
];

const ENCODINGS = {
  utf8: (text) => Buffer.from(text),
  marked: (text) => Buffer.from(`\ufeff${text}`),
  utf16: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  utf16be: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  unmarked16: (text) => Buffer.from(text, 'utf16le'),
  windows1252: (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1'),
};

const spelling = fc.record({
  encoding: fc.constantFrom(...Object.keys(ENCODINGS)),
  endings: fc.constantFrom(['\n'], ['\r\n'], ['\r'], ['\n', '\r\n', '\r']),
  delimiter: fc.constantFrom(',', ';', '\t', '|'),
  marks: fc.constantFrom(['.', ''], ['.', ','], ['.', "'"], [',', ''], [',', '.'], [',', '\u00a0']),
  date: fc.nat(DATES.length - 1),
  missing: fc.constantFrom('', 'NA', 'N/A', 'null', '?'),
  title: fc.constantFrom([], ['Customers'], ['Customers, 2024', ''], ['# made by a program', '# version 2']),
  header: fc.boolean(),
  sep: fc.boolean(),
  quoteAll: fc.boolean(),
  pad: fc.constantFrom('', ' ', '  '),
  emptyColumns: fc.nat(2),
  emptyRows: fc.boolean(),
  cases: fc.boolean(),
  lastBreak: fc.boolean(),
});

function spell(cell, at, { marks: [decimal, group], date, missing, cases }) {
  if (cell === null) return missing;
  if (cell instanceof Date) return DATES[date](cell.getUTCFullYear(), cell.getUTCMonth() + 1, cell.getUTCDate());
  if (typeof cell === 'string')
    return cases ? [cell, cell.toUpperCase(), cell[0].toUpperCase() + cell.slice(1)][at % 3] : cell;
  return cell.toLocaleString('en').replace(/[.,]/g, (mark) => (mark === '.' ? decimal : group));
}

function csvOf(rows, how) {
  const { delimiter, pad, endings } = how;
  const quote = (text) =>
    how.quoteAll || text.includes(delimiter) || text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text;
  const line = (cells) =>
    cells.map((text) => pad + quote(text) + pad).join(delimiter) + delimiter.repeat(how.emptyColumns);
  const body = rows.flatMap((cells, at) => [
    line(cells.map((cell) => spell(cell, at, how))),
    ...(how.emptyRows && at % 4 === 0 ? ['', delimiter.repeat(5)] : []),
  ]);
  const lines = [...(how.sep ? [`sep=${delimiter}`] : []), ...how.title, ...(how.header ? [line(NAMES)] : []), ...body];
  const text = lines.map((each, at) => (at > 0 ? endings[at % endings.length] : '') + each).join('');
  return ENCODINGS[how.encoding](text + (how.lastBreak ? endings[0] : ''));
}

const asJson = (rows) => JSON.stringify(recordsOf([NAMES, ...rows]));

test('a table gives the same tensors in any spelling of CSV', async () => {
  const property = fc.asyncProperty(table, spelling, async (rows, how) => {
    expect(await hashOf(csvOf(rows, how))).toBe(await hashOf(asJson(rows), {}, 'a.json'));
  });
  await fc.assert(property, { seed: 6, numRuns: 300 });
});

test('a table gives the same tensors in any format', async () => {
  const property = fc.asyncProperty(table, async (rows) => {
    const [whole, records] = [[NAMES, ...rows], recordsOf([NAMES, ...rows])];
    const byColumn = (wrap) =>
      Object.fromEntries(NAMES.map((name, at) => [name, wrap(rows.map((cells) => cells[at]))]));
    const types = { amount: 'DOUBLE', count: 'INT32', town: 'STRING', when: 'TIMESTAMP', größe: 'FLOAT' };
    const files = [
      ['a.xlsx', xlsxOf({ Data: whole })],
      ['a.xlsx', xlsxOf({ Empty: [], Data: [['Title'], [], ...whole].map((cells) => [null, ...cells]) })],
      ['a.parquet', parquetOf(whole, types, { rowGroupSize: 7 })],
      ['a.jsonl', records.map((record) => JSON.stringify(record, (_, value) => value ?? undefined)).join('\r\n')],
      ['a.jsonl', whole.map((cells) => JSON.stringify(cells)).join('\n')],
      ...[
        whole,
        { count: 3, data: records },
        { columns: NAMES, data: rows },
        { ...records },
        byColumn((cells) => cells),
        byColumn((cells) => ({ ...cells })),
      ].map((layout) => ['a.json', JSON.stringify(layout, null, 1)]),
    ];
    const expected = await hashOf(asJson(rows), {}, 'a.json');
    for (const [at, [path, content]] of files.entries())
      expect(await hashOf(content, {}, path), `file ${at}`).toBe(expected);
  });
  await fc.assert(property, { seed: 6, numRuns: 25 });
});

test('the inputs are the standardised values of the table that was written', async () => {
  const property = fc.asyncProperty(table, spelling, async (rows, how) => {
    const { train, classes } = await read(csvOf(rows, how));
    const [width] = train.inputs.shape;
    for (const [column, input] of [
      [0, 0],
      [1, 1],
      [3, width - 2],
      [4, width - 1],
    ]) {
      const known = rows.flatMap((cells) => cells[column] ?? []).map(Number);
      const mean = known.reduce((sum, value) => sum + value) / known.length;
      const deviation = Math.sqrt(known.reduce((sum, value) => sum + (value - mean) ** 2, 0) / known.length) || 1;
      rows.forEach((cells, at) =>
        expect(train.inputs.values[at * width + input]).toBeCloseTo(
          (Number(cells[column] ?? mean) - mean) / deviation,
          5,
        ),
      );
    }
    expect([...train.labels.values].map((label) => classes[label].toLowerCase())).toEqual(
      rows.map((cells) => cells[5]),
    );
  });
  await fc.assert(property, { seed: 7, numRuns: 30 });
});
