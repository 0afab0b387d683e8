import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { splitRows } from '../split.ts';
import { describeRow } from './describe.ts';
import { readTable } from './read-table.ts';
import { fileOf, firstInputs, read, refusal } from './tables.testing.ts';

const csv = (header, count, row) => [header, ...Array.from({ length: count }, (_, at) => row(at))].join('\n');
const byName = ({ columns }, field) => Object.fromEntries(columns.map((column) => [column.name, column[field]]));

test('the penguins are read without a warning, and a row can be told from its inputs', async () => {
  const data = await read(readFileSync('public/data/penguins/penguins.csv'), { label: ' SPECIES ' });
  expect(data).toMatchObject({ task: 'classification', classes: ['Adelie', 'Chinstrap', 'Gentoo'], warnings: [] });
  expect(data.train).toMatchObject({ size: 344, inputs: { shape: [11] }, labels: { shape: [], dtype: 'int32' } });
  expect(byName(data, 'missing')).toMatchObject({ body_mass_g: 2, sex: 11 });
  expect(data.preview[3]).toEqual(['Adelie', 'Torgersen', 'NA', 'NA', 'NA', 'NA', 'NA', '2007']);
  const cells = describeRow(data.preprocessing, data.train.inputs.values.subarray(0, 11));
  expect(cells.map(([, value]) => value).join()).toBe('Torgersen,39.1,18.7,181,3750,male,2007');
});

test('nothing that is held out changes what is fitted', async () => {
  const labels = Int32Array.from({ length: 20 }, (_, at) => at % 2);
  const held = new Set(splitRows(labels, {}).validation);
  const text = csv('x,kind,y', 20, (at) => `${held.has(at) ? '1000,new' : `${at % 2 ? 3 : 7},old`},${labels[at]}`);
  const { preprocessing, validation } = await read(text, { validationShare: 0.2 });
  expect(preprocessing.features).toMatchObject([{ mean: 5, deviation: 2 }, { categories: ['old'] }]);
  expect([...validation.inputs.values.subarray(0, 2)]).toEqual([497.5, 0]);
});

test('a regression has a standardised target, and the task can be changed', async () => {
  const text = 'x,y\n5,1.5\n3,1.5\n4,4.5\n9,7.5\n8,7.5\n2,4.5';
  const data = await read(text);
  expect(data).toMatchObject({ task: 'regression', classes: [], target: { mean: 4.5, deviation: Math.sqrt(6) } });
  expect(data.train.labels.values[0]).toBeCloseTo(-3 / Math.sqrt(6), 6);
  expect((await read(text, { task: 'classification' })).classes).toEqual(['1.5', '4.5', '7.5']);
  const coded = 'x,y\n5,10\n3,2.0\n4,2\n9,10\n8,9\n2,9';
  expect((await read(coded)).classes).toEqual(['2', '9', '10']);
  expect((await read(coded, { task: 'regression' })).target.mean).toBe(7);
});

test('identifiers, free text and empty columns are left out, unless the user gives them a type', async () => {
  const row = (at) =>
    `${at},${900 + 7 * at},Person ${at},this is remark number ${at} of many,,${900 + 7 * at},${at % 2}`;
  const text = csv(',PassengerId,name,remark,void,paid,y', 30, row);
  const data = await read(text);
  const identifies = 'It only identifies a row.';
  expect(data.columns.map(({ note }) => note)).toEqual([
    identifies,
    identifies,
    identifies,
    'It is free text.',
    'It has no values.',
    undefined,
    undefined,
  ]);
  const chosen = await read(text, { columns: { passengerid: 'number', paid: 'skip' } });
  expect(chosen.preprocessing.features.map(({ name }) => name)).toEqual(['PassengerId']);
});

test('the hundred commonest categories get an input each, and the rest share one', async () => {
  const data = await read(csv('kind,y', 550, (at) => `k${at < 500 ? at % 100 : at},${at % 2}`));
  expect(data.train.inputs.shape).toEqual([101]);
  expect(data.warnings).toEqual([expect.stringContaining('"kind" has 150 categories')]);
  expect(describeRow(data.preprocessing, data.train.inputs.values.subarray(-101))).toEqual([['kind', '(other)']]);
});

test('a stray word is a missing number, and a recurring one among a few numbers a category', async () => {
  const data = await read(
    csv('x,children,y', 20, (at) => `${at === 4 ? 'oops' : at * 1.5},${['0', '1', '2', '3+'][at % 4]},${at % 2}`),
  );
  expect(byName(data, 'type')).toMatchObject({ x: 'number', children: 'category' });
  expect(data.warnings).toEqual([expect.stringContaining('"oops" (line 6)'), expect.stringContaining('"3+" (line 5')]);
});

test('every row that is left out is named', async () => {
  const text =
    'Report\n\nx,z,y\ncm,kg,kind\n5,1,a\n"6\n",2,NA\nx,z,y\n8,3,b\n# checked\n2,1,a\n3,1,b\nTotal,7,c\n\nSource: a survey';
  const data = await read(text);
  expect(firstInputs(data)).toEqual([5, 8, 2, 3]);
  expect(
    data.warnings
      .join()
      .match(/line \d+/g)
      .sort(),
  ).toEqual([1, 10, 13, 15, 4, 6, 8].map((line) => `line ${line}`));
});

test.each([
  ['$1,234.50', 1234.5],
  ['(12.5)', -12.5],
  ['12.5-', -12.5],
  ['−3', -3],
  ['12%', 0.12],
  ['1.5E+2', 150],
  ['12,34,567', 1234567],
  ['.5', 0.5],
  ['007', 7],
  ['１２．５', 12.5],
])('%s is %d', async (text, value) => {
  expect(firstInputs(await read(`x;y\n${text};a\n0.5;b`))[0]).toBe(value);
});

test('the decimal mark comes from any column, and is asked for where none tells', async () => {
  expect(firstInputs(await read('x;z;y\n1.234;0,5;a\n2.000;1;b'))).toEqual([1234, 2000]);
  expect(firstInputs(await read('x;z;y\n1.250;0.5;a\n2.000;1;b'))).toEqual([1.25, 2]);
  const unclear = 'x;y\n1,250;a\n2,000;b';
  expect(await refusal(read(unclear))).toMatchObject({
    question: { option: 'decimal' },
    message: expect.stringContaining('"1,250" (line 2'),
  });
  expect(firstInputs(await read(unclear, { decimal: 'comma' }))).toEqual([1.25, 2]);
  expect(firstInputs(await read(unclear, { decimal: 'point' }))).toEqual([1250, 2000]);
  expect((await refusal(read('x;y\n1,5;a\n2.5;b'))).message).toMatch(/line 3.*point.*line 2.*comma/);
});

test('neither empty rows nor commas on every line hide the delimiter', async () => {
  const towns = csv('Towns, 2024', 12, (at) => `${at}.5;Rome, IT;3;${'ab'[at % 2]}`);
  expect(firstInputs(await read(towns)).slice(0, 2)).toEqual([0.5, 1.5]);
  expect(firstInputs(await read('0,1\t0,2\ta\n\t\n\t\n1,5\t3,5\tb'))).toEqual([0.1, 1.5]);
});

test('a class goes by its commonest spelling, and the others are named', async () => {
  const { classes, warnings } = await read('x,y\n5,YES\n3,Yes\n8,Yes\n2,Yes.\n7,Ｙｅｓ\n4,no');
  expect([classes, warnings]).toEqual([['no', 'Yes'], [expect.stringContaining('"Yes."')]]);
});

test('the order of day and month comes from any date, and is asked for where none tells', async () => {
  const unclear = 'x,y\n01/02/1970,a\n01/01/1970,b';
  expect((await refusal(read(unclear))).question.option).toBe('dateOrder');
  expect(firstInputs(await read(unclear, { dateOrder: 'dmy' }))).toEqual([31, 0]);
  expect(firstInputs(await read(unclear, { dateOrder: 'mdy' }))).toEqual([1, 0]);
  expect(firstInputs(await read('x,z,y\n01/02/1970,1/31/1970,a\n01/01/1970,1/1/1970,b'))).toEqual([1, 0]);
  expect((await read(`${unclear}\n13/01/1970,a\n30/02/1970,b`)).warnings[0]).toContain('"30/02/1970" (line 5)');
});

test.each([
  ['5.1,3.5,a\n4.9,3.0,b\n4.7,3.2,a', false],
  ['5.1,oops,1.4,0\n4.9,3.0,1.4,1\n4.7,3.2,1.3,0', false],
  ['0,,,,a\n1,2,3,4,b\n5,6,7,8,a', false],
  ['a,b,y\nunknown,none,q\n1,2,x\n3,4,z\n5,6,x', true],
  ['x,s,e\nx,y,p\nb,s,e\nx,s,e', false],
  ['cap,stem,kind\nx,y,p\nb,s,e\nx,s,e', true],
  ['0,1,2\n4.9,3.0,1\n4.7,3.2,0', true],
  ['land,2020,2021\na,4.9,3.1\na,4.7,3.2', true],
  ['# x,z,y\n4.9,3.0,1\n4.7,3.2,0', true],
  ['  5.1   3.5 0\n 14.9   3.0 1 \n  4.7  13.2 0', false],
])('%j has a header: %s', async (text, header) => {
  const { preprocessing, train } = await read(text);
  expect([preprocessing.header, train.size]).toEqual([header, text.split('\n').length - Number(header)]);
});

test('a first row of rising numbers over other classes is asked about', async () => {
  const text = csv('400,410,420,430,kind', 12, (at) => `1.${at},2,3,4,${'ab'[at % 2]}`);
  expect((await refusal(read(text))).question.option).toBe('header');
  expect((await read(text, { header: 'yes' })).train.size).toBe(12);
  expect((await read(text, { header: 'no' })).train.size).toBe(13);
});

test.each([
  ['', 'It is empty'],
  [',,\n,,', 'It is empty'],
  ['x,y\n', 'no rows'],
  ['x,z,y\n1,2,a\n"3\n",4,b\n5,a\n6,7,b', 'line 5 has 2 cells'],
  ['x,y\n1,a\n2,5,b\n3,a', 'line 3 has 3 cells'],
  ['x,y\n1,a\n2,"b\n3,a', 'line 3 is not closed'],
  ['x,y\n1,a\n2,A', 'only one value'],
  ['x,y\n1,\n2,NA', '"y" has no values'],
  ['x\n1\n2', 'only the column "x"'],
  [csv('x,y', 20, (at) => `1,name ${at}`), 'does not name classes'],
  ['x,y\n1e300,a\n-1e300,b', 'too large'],
])('%j is refused: %s', async (text, problem) => {
  expect((await refusal(read(text))).message).toMatch(new RegExp(`^a\\.csv: .*${problem}`));
});

test('a missing label is refused, with the columns to choose from', async () => {
  const { message, question } = await refusal(read('x,y\n1,a\n2,b', { label: 'z' }));
  expect(message).toContain('no column "z"');
  expect(question.answers.map(({ value }) => value)).toEqual(['x', 'y']);
});

test('input past a limit is refused', async () => {
  const huge = { path: 'a.csv', size: 2 ** 29, read: () => expect.unreachable() };
  expect((await refusal(readTable(huge, { options: {}, progress() {} }))).message).toContain('bytes of text');
  expect((await refusal(read('1,2\n'.repeat(10_000_002)))).message).toContain('10,000,001 rows');
  expect((await refusal(read('1,'.repeat(30_000)))).message).toContain('columns, and the limit is 20,000');
  const classes = csv('x,y', 20_002, (at) => `1,c${at >> 1}`);
  expect((await refusal(read(classes))).message).toContain('10,001 classes');
});

test('progress rises to 1 while the rows are read', async () => {
  const shares = [];
  await readTable(fileOf(csv('x,y', 40_000, (at) => `${at % 7},${at % 2}`)), {
    options: {},
    progress: (share) => shares.push(share),
  });
  expect(shares).toEqual(shares.toSorted((a, b) => a - b));
  expect([shares[0] < 0.5, shares.at(-1)]).toEqual([true, 1]);
});
