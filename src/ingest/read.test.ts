import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { bytesOf, hashOf, read, reading } from './files.testing.ts';
import { readData } from './read.ts';

const CSV = bytesOf(
  ['size,kind', ...Array.from({ length: 20 }, (_, row) => `${(row * 7) % 9}.5,${'ab'[row % 2]}`)].join('\n'),
);

test.each([
  ['gzipped', { 'a.csv.gz': gzipSync(CSV) }],
  ['gzipped under its own name', { 'a.csv': gzipSync(CSV) }],
  ['zipped', { 'a.zip': zipSync({ 'a/a.csv': CSV, '__MACOSX/a/._a.csv': CSV }) }],
  ['named as a text', { 'a.txt': CSV }],
  ['without an ending', { a: CSV }],
  ['beside its plots', { 'd/a.csv': CSV, 'd/plots/1.png': '', 'd/plots/2.png': '' }],
  ['in a hidden folder', { '.cache/a.csv': CSV, '.cache/Thumbs.db': 'x' }],
])('a table is the same %s', async (_, files) => {
  expect(await hashOf(files)).toBe(await hashOf({ 'a.csv': CSV }));
});

test('what lies beside the table is warned of', async () => {
  const { warnings } = await read({ 'd/train.csv': CSV, 'd/test.csv': CSV, 'd/README': 'Notes', 'd/plot.png': '' });
  expect(warnings.slice(0, 2)).toEqual([
    'd/README and d/plot.png are left out: no part of the table.',
    'd/test.csv is left out: only d/train.csv is read.',
  ]);
});

test.each([
  [{}, 'It has no files'],
  [{ 'd/.DS_Store': 'x' }, 'no files, other than hidden ones'],
  [{ 'a.zip': zipSync({}) }, 'a.zip: It has no files'],
  [{ 'a.txt': '' }, 'a.txt: The file is empty'],
  [{ 'a.npy': '' }, 'a.npy: The file is empty'],
  [{ 'a.npz': '' }, 'a.npz: The file is empty'],
  [{ 'a.zip': '<html>Not found</html>'.repeat(9) }, 'a.zip: It is named as an archive'],
  [{ 'a.zip': zipSync({ 'a.csv': CSV }).slice(0, -30) }, 'a.zip: The file is cut short'],
  [{ 'd/a.csv': CSV, 'd/b.csv': CSV }, 'd: A table or a text is one file, and this has d/a.csv and d/b.csv'],
  [{ 'a.npy': Uint8Array.of(0x80, 4, 0x95) }, 'a.npy: It is a Python pickle'],
  [{ 'a.tar.gz': gzipSync(`${'\0'.repeat(257)}ustar\0`) }, 'a.tar: It is a tar archive'],
])('bad files are refused by name (%#)', async (files, message) => {
  await expect(read(files)).rejects.toThrow(message);
});

test('files past a limit are refused unread', async () => {
  const file = (path, size) => ({ path, size, read: () => expect.unreachable() });
  await expect(readData([file('a.csv', 2 ** 31)], reading())).rejects.toThrow('a.csv: It has at least 2,147,483,648');
  const pair = [file('d/x.npy', 2 ** 30), file('d/y.npy', 1)];
  await expect(readData(pair, reading())).rejects.toThrow('d: It has at least 1,073,741,825 bytes');
  const many = Array.from({ length: 200_001 }, (_, at) => file(`d/${at}.png`, 1));
  await expect(readData(many, reading())).rejects.toThrow('d: It has at least 200,001 files');
});

test.each([
  [{ validationShare: 1 }, 'validation share must be at least 0 and less than 1, but is 1'],
  [{ validationShare: NaN }, 'but is NaN'],
  [{ splitSeed: 0.5 }, 'whole number'],
  [{ imageSize: 0 }, 'image size'],
  [{ context: '8' }, 'but is "8"'],
  [{ task: 'guess' }, 'classification or regression'],
  [{ columns: { size: 'text' } }, 'number, category, date or skip'],
  [{ encoding: 'morse' }, 'encoding'],
  [{ constructor: 1 }, 'no option "constructor"'],
])('the options %j are refused', async (options, message) => {
  await expect(read({ 'a.csv': CSV }, options)).rejects.toThrow(message);
});
