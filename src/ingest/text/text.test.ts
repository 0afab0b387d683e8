import { expect, test } from 'vitest';
import { bytesOf, fuzz, hashOf, read, reading, sources } from '../files.testing.ts';
import { readNewInputs } from '../read.ts';
import { isTable } from './is-table.ts';

const PROSE = 'The café opened at nine, as it always did.\nNobody came, and the rain went on.\n\n'.repeat(9);

const spell = ({ classes }, { values, shape: [width] }) =>
  Array.from({ length: values.length / width }, (_, row) =>
    Array.from(values.subarray(row * width, (row + 1) * width), (id) => classes[id]).join(''),
  );

test('each window is labelled with what follows, and the end is held out', async () => {
  const data = await read({ 'a.txt': 'abc🐕efghij' }, { context: 3, validationShare: 0.4 });
  expect([data.task, data.classes.join('')]).toEqual(['text', 'abcefghij🐕']);
  expect(spell(data, data.train.inputs)).toEqual(['abc', 'bc🐕', 'c🐕e']);
  expect(spell(data, data.train.labels)).toEqual(['bc🐕', 'c🐕e', '🐕ef']);
  expect([spell(data, data.validation.inputs), spell(data, data.validation.labels)]).toEqual([['ghi'], ['hij']]);
});

test.each([60, 110, 1500])('%i thousand characters give 30,000 to 60,000 windows', async (thousands) => {
  const { train } = await read({ 'a.txt': 'some words'.repeat(100 * thousands) });
  expect(train.inputs.shape).toEqual([32]);
  expect(train.size).toBeGreaterThanOrEqual(30_000);
  expect(train.size).toBeLessThanOrEqual(60_000);
});

test.each([
  ['CRLF', PROSE.replaceAll('\n', '\r\n')],
  ['CR', PROSE.replaceAll('\n', '\r')],
  ['a byte-order mark', `\ufeff${PROSE}`],
  ['UTF-16', Buffer.from(`\ufeff${PROSE}`, 'utf16le')],
  ['Windows-1252', Buffer.from(PROSE, 'latin1')],
  ['decomposed accents', PROSE.normalize('NFD')],
  ['no last line break', PROSE.trimEnd()],
])('a text with %s is the same', async (_, content) => {
  expect(await hashOf({ 'a.txt': content })).toBe(await hashOf({ 'a.txt': PROSE }));
});

test.each([
  [true, 'a,b\n1,x\n2,y\n'],
  [true, 'Sales\n\ntown;price\nNew York;1,5\nLe Mans;2,5\nSan José;3\n'],
  [true, 'ham\tsee you at noon\nspam\tyou have won\nham\tare you there\n'],
  [true, '"a, b",x\n"c\nd",y\n"e",x\n'],
  [true, ' 1.5  2 0\n-3.0 14 1\n 2e3  5 0\n'],
  [true, '{"a": 1}\n{"a": 2}\n'],
  [true, Buffer.from('\ufeffa\tb\n1\t2\n3\t4\n', 'utf16le')],
  [false, PROSE],
  [false, 'anna\nbert\ncarl\ndora\n'],
  [false, '\tone line,\n\tand another,\n\tand a third,\n'],
  [false, 'He said "no" to it, twice.\nShe said "yes", and left.\nThat was all, or nearly.\n'],
])('a table is told from a text (%s, %#)', (table, content) => {
  expect(isTable(bytesOf(content), {})).toBe(table);
});

test('a text that is too short or has one character is refused, and so are predictions', async () => {
  await expect(read({ 'a.txt': 'Too short.' })).rejects.toThrow('a.txt: It has 10 characters');
  await expect(read({ 'a.txt': 'a'.repeat(99) })).rejects.toThrow('only one character');
  const { preprocessing } = await read({ 'a.txt': PROSE });
  await expect(readNewInputs(sources({ 'b.txt': PROSE }), preprocessing, reading())).rejects.toThrow(
    'continues a text',
  );
});

test('a damaged text gives a result or a clear error', async () => {
  const samples = [bytesOf(PROSE), Buffer.from(`\ufeff${PROSE}`, 'utf16le')];
  await fuzz(samples, (bytes) => read({ 'a.txt': bytes }), 300);
}, 60_000);
