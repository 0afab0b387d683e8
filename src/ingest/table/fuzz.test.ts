import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BadData } from '../source.ts';
import { parquetOf, read, readNew, recordsOf, xlsxOf } from './tables.testing.ts';

const ROWS = [
  ['id', 'size', 'day', 'kind', 'y'],
  ...Array.from({ length: 12 }, (_, at) => [at, at * 1.5, `2024-01-${10 + at}`, 'ab'[at % 2], 'xyz'[at % 3]]),
];
const FILES = {
  'a.csv': Buffer.from(ROWS.join('\n')),
  'a.json': Buffer.from(JSON.stringify(recordsOf(ROWS))),
  'a.jsonl': Buffer.from(
    recordsOf(ROWS)
      .map((record) => JSON.stringify(record))
      .join('\n'),
  ),
  'a.xlsx': xlsxOf({ Data: ROWS }),
  'a.parquet': parquetOf(ROWS),
};
const fitted = await read(FILES['a.csv']);
const headless = await read(ROWS.slice(1).join('\n'));

async function expectResultOrRefusal(content, path, options = {}) {
  const readings = [
    () => read(content, options, path).then(({ train }) => train),
    () => readNew(content, fitted, path),
    () => readNew(content, headless, path),
  ];
  for (const reading of readings) {
    const result = await reading().catch((error) => (error instanceof BadData ? error : Promise.reject(error)));
    if (result instanceof BadData) expect(result.message).toContain(path);
    else {
      expect(result.inputs.values.length).toBe(result.size * result.inputs.shape[0]);
      expect(result.size > 0 && result.inputs.values.every(Number.isFinite)).toBe(true);
    }
  }
}

test.each(Object.keys(FILES))('a damaged %s gives a result or a refusal', async (path) => {
  const { length } = FILES[path];
  const damage = fc.array(fc.tuple(fc.nat(length - 1), fc.nat(255)), { maxLength: 3 });
  const property = fc.asyncProperty(damage, fc.option(fc.nat(length), { freq: 2 }), async (changes, cut) => {
    const bytes = Uint8Array.from(FILES[path]);
    for (const [at, byte] of changes) bytes[at] = byte;
    await expectResultOrRefusal(bytes.subarray(0, cut ?? length), path);
  });
  await fc.assert(property, { seed: 6, numRuns: 200 });
});

const cell = fc.constantFrom(
  ...[
    '',
    ' ',
    '1',
    '2',
    '1.5',
    '1,5',
    '1,234',
    '1.234',
    '1e308',
    '-1e308',
    '1e-320',
    '(5)',
    '5%',
    'NA',
    '-',
    '"',
    '"a"',
    '#',
    'Total',
  ],
  ...[
    'size',
    'kind',
    '__proto__',
    '01/02/2024',
    '13/02/24',
    '2/13/2024',
    '20240101',
    '12:30',
    'May 2024',
    '9'.repeat(20),
    'é',
  ],
);
const options = fc.record(
  {
    task: fc.constantFrom('classification', 'regression'),
    header: fc.constantFrom('yes', 'no'),
    decimal: fc.constantFrom('point', 'comma'),
    dateOrder: fc.constantFrom('dmy', 'mdy'),
    columns: fc.dictionary(
      fc.constantFrom('column 1', 'column 2'),
      fc.constantFrom('number', 'date', 'category', 'skip'),
    ),
    validationShare: fc.constant(0.5),
  },
  { requiredKeys: [] },
);

test('any cells, under any options, give a result or a refusal', async () => {
  const grid = fc
    .integer({ min: 1, max: 4 })
    .chain((width) => fc.array(fc.array(cell, { minLength: width, maxLength: width })));
  const property = fc.asyncProperty(grid, fc.constantFrom(';', ',', ' ', '\t'), options, (rows, delimiter, chosen) =>
    expectResultOrRefusal(rows.map((cells) => cells.join(delimiter)).join('\n'), 'a.csv', chosen),
  );
  await fc.assert(property, { seed: 6, numRuns: 1000 });
});

test('any JSON gives a result or a refusal', async () => {
  const value = fc.jsonValue({ maxDepth: 3 });
  const json = fc.oneof(
    value,
    fc.array(fc.dictionary(cell, value)),
    fc.array(fc.array(value)),
    fc.dictionary(cell, fc.array(cell)),
  );
  await fc.assert(
    fc.asyncProperty(json, (whole) => expectResultOrRefusal(JSON.stringify(whole), 'a.json')),
    { seed: 6, numRuns: 400 },
  );
});
