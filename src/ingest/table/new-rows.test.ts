import { expect, test } from 'vitest';
import { firstInputs, read, readNew, refusal } from './tables.testing.ts';

const trained = await read('id;size;day;kind;y\n1;1,5;13/01/1970;a;no\n2;3,5;15/01/1970;b;yes');

test('columns are found by name, and marks and dates are read as in the training file', async () => {
  const { inputs, keys, warnings } = await readNew('KIND;extra;day ;Size;id\nB;x;02/01/1970;4,500;007', trained);
  expect([...inputs.values]).toEqual([2, -12, 0, 1]);
  expect(keys).toEqual([
    { name: 'row', values: [1] },
    { name: 'id', values: ['007'] },
  ]);
  expect(warnings).toEqual([
    expect.stringContaining('comma, as in the training file'),
    expect.stringContaining('day before month'),
  ]);
});

test('a new file that shows its own decimal mark is read by it, in any format', async () => {
  for (const [text, path] of [
    ['size,day,kind\n4.5,1970-01-14,a', 'a.csv'],
    ['{"kind":"a","size":4.5,"day":"1970-01-14"}', 'a.json'],
  ])
    expect(await readNew(text, trained, path)).toMatchObject({
      inputs: { values: Float32Array.of(2, 0, 1, 0) },
      warnings: [],
    });
});

test('unseen categories and missing columns are reported, and rows without a label are kept', async () => {
  const { inputs, warnings } = await readNew('size,kind,y\n1.5,c,\n,a,no', trained);
  expect([...inputs.values]).toEqual([-1, 0, 0, 0, 0, 0, 1, 0]);
  expect(warnings).toEqual([expect.stringContaining('"day"'), expect.stringContaining('"c" (line 2)')]);
  expect((await refusal(readNew('p,q\n1,2', trained))).message).toContain('none of the columns');
});

test('without a header, columns stand as in the training file, with or without the label', async () => {
  const headless = await read('1.5,7,a\n3.5,9,b\n2.5,8,a');
  for (const text of ['4.5,8', '4.5,8,a', '4.5,'])
    expect(firstInputs(headless, (await readNew(text, headless)).inputs)).toEqual([4.5]);
  expect((await refusal(readNew('1,2,3,4', headless))).message).toContain('4 columns');
});

test('a lone column keeps its decimal commas', async () => {
  const single = await read('size;y\n1,5;a\n3,5;b');
  expect(firstInputs(single, (await readNew('size\n4,5\n2,25', single)).inputs)).toEqual([4.5, 2.25]);
});
