import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { firstInputs, parquetOf, read, refusal, xlsxOf } from '../tables.testing.ts';

const ROWS = [
  ['x', 'y'],
  [1.5, 'a'],
  [2.5, 'b'],
  [4, 'a'],
  [7, 'b'],
  [9, 'b'],
];
const namesOf = ({ columns }) => columns.map(({ name }) => name);

test('JSON keeps the order of keys that are numbers, and flattens what is nested', async () => {
  const text = '[{"a":{"b":1.5,"c":[2,NaN]},"2020":"x"},{"a":{"b":2.5,"c":[4,5]},"2020":"y"},{"a":null,"2020":"y"}]';
  const data = await read(text, {}, 'a.json');
  expect(namesOf(data)).toEqual(['a.b', 'a.c[0]', 'a.c[1]', '2020']);
  expect(data.columns.map(({ missing }) => missing)).toEqual([1, 1, 2, 0]);
});

test('integers too long for a double stay apart', async () => {
  const data = await read(
    '[[1.5,90071992547409931],[2.5,90071992547409932]]',
    { columns: { 'column 2': 'category' } },
    'a.json',
  );
  expect(data.classes).toEqual(['90071992547409931', '90071992547409932']);
});

test.each([
  ['a.json', '[\n{"x":1},\n{"x":oops},\n{"x":3}\n]', 'line 3'],
  ['a.json', '[\n{"x":1},\n{"x":', 'line 3'],
  ['a.json', '[{"x":1},5]', 'record 2'],
  ['a.json', '{"x":[1,2],"y":[1]}', '"y" has 1'],
  ['a.json', `[{"x":${'['.repeat(99)}${']'.repeat(99)}}]`, 'nested too deeply'],
  ['a.jsonl', '{"x":1}\n\n{"x":\n', 'Line 3'],
  ['a.xlsx', xlsxOf({ Data: ROWS }).subarray(0, 400), 'cut short'],
  ['a.xls', Uint8Array.of(0xd0, 0xcf, 0x11, 0xe0), 'Save it as .xlsx'],
  ['a.parquet', parquetOf(ROWS).subarray(0, 100), 'cut off'],
])('bad file %# (%s) is refused with its place', async (path, content, problem) => {
  expect((await refusal(read(content, {}, path))).message).toContain(problem);
});

test('a sheet is chosen by its size, or else by the user', async () => {
  const noted = await read(xlsxOf({ Notes: [['Read me']], Data: ROWS }), {}, 'a.xlsx');
  expect(noted.warnings).toEqual([expect.stringMatching(/"Data" was read.*"Notes"/)]);
  const twins = xlsxOf({ One: ROWS, Two: ROWS.slice(0, 3) });
  expect((await refusal(read(twins, {}, 'a.xlsx'))).question.answers.map(({ value }) => value)).toEqual(['One', 'Two']);
  expect(firstInputs(await read(twins, { sheet: 'two' }, 'a.xlsx'))).toEqual([1.5, 2.5]);
});

test('a formula that failed is named', async () => {
  const rows = [
    ...ROWS,
    [{ xml: '<c r="A7" t="e"><f>1/0</f><v>#DIV/0!</v></c>' }, 'a'],
    [{ xml: '<c r="A8"><f>1+1</f><v/></c>' }, 'a'],
  ];
  expect((await read(xlsxOf({ Data: rows }), {}, 'a.xlsx')).warnings).toEqual([expect.stringContaining('A7, A8')]);
});

test('a workbook is refused for its unpacked size, and for a value in its far corner', async () => {
  const bytes = Buffer.from(xlsxOf({ Data: ROWS }));
  bytes.writeUInt32LE(2 ** 31, bytes.lastIndexOf('PK\x01\x02') + 24);
  expect((await refusal(read(bytes, {}, 'a.xlsx'))).message).toContain('the limit is');
  const corner = xlsxOf({ Data: [...ROWS, [{ xml: '<c r="XFD1048576"><v>1</v></c>' }]] });
  expect((await refusal(read(corner, {}, 'a.xlsx'))).message).toContain('the limit is');
});

test("Parquet may be gzipped and hold 64-bit integers, and pandas's index is not the label", async () => {
  const rows = [
    ['x', 'y', '__index_level_0__'],
    [5n, true, 4n],
    [8n, false, 9n],
  ];
  const bytes = parquetOf(rows, {}, { codec: 'GZIP', compressors: { GZIP: (page) => gzipSync(page) } });
  const data = await read(bytes, {}, 'a.parquet');
  expect([firstInputs(data), data.classes]).toEqual([
    [5, 8],
    ['false', 'true'],
  ]);
});

test('a Parquet page is refused for the size that it states', async () => {
  const bytes = parquetOf(ROWS);
  // The first page's header opens with its type and its unpacked size, which becomes a varint of 2 ** 31 − 1.
  bytes.set([0xfe, 0xff, 0xff, 0xff, 0x0f, 0x15, 0x02, 0], 7);
  expect((await refusal(read(bytes, {}, 'a.parquet'))).message).toContain('2,147,483,647 bytes');
});
