// Decoding needs a browser, so e2e/data-images.spec.ts tests it.
import { afterEach, expect, test, vi } from 'vitest';
import { fuzz, read, samplesIn, sources } from '../files.testing.ts';
import { NeedsBrowser } from '../source.ts';
import { findFolders } from './folders.ts';
import { readHeader, uprightSize } from './header.ts';

const { files } = samplesIn(new URL('../../../e2e/data-images.zip', import.meta.url));
const PNG = files['same/png/a.png'];
const foldersOf = (paths) => findFolders('d', sources(Object.fromEntries(paths.split(' ').map((p) => [p, '']))), {});
const labelsOf = (images) => images?.map(({ label }) => label);

afterEach(() => vi.unstubAllGlobals());

test.each(Object.keys(files).filter((path) => path.startsWith('same/')))('the header of %s is read', (path) => {
  const header = readHeader(path, files[path]);
  expect(uprightSize(header)).toEqual([12, 16]);
  expect(header.orientation).toBe(Number(/turn-(\d)/.exec(path)?.[1] ?? 1));
});

test('a damaged header gives a size or a clear error', async () => {
  await fuzz(Object.values(files), (bytes) => expect(readHeader('a', bytes).width).toBeGreaterThan(0), 4000);
});

test.each([
  ['d/dog/1 d/cat/1 d/cat/more/2', ['cat', 'dog'], [0, 0, 1], undefined],
  ['10/1 9/1', ['9', '10'], [0, 1], undefined],
  ['d/car/1 d/train/1', ['car', 'train'], [0, 1], undefined],
  ['d/train/a/1 d/train/b/1', ['a', 'b'], [0, 1], undefined],
  ['d/Training/a/1 d/Training/b/1 d/test_set/B/1', ['a', 'b'], [0, 1], [1]],
  ['seg_train/seg_train/a/1 seg_train/seg_train/b/1 seg_test/seg_test/a/1', ['a', 'b'], [0, 1], [0]],
])('%s has the classes %j', (paths, classes, train, validation) => {
  const found = foldersOf(paths);
  expect([found.classes, labelsOf(found.train), labelsOf(found.validation)]).toEqual([classes, train, validation]);
  expect(found.warnings).toEqual([]);
});

test.each([
  ['train/a/1 train/b/1 valid/a/1 test/b/1', 'test is left out: valid is used for validation.'],
  ['train/a/1 train/b/1 test/1', 'test is left out: no split with a folder for each class.'],
  ['d/cover d/all/a/1 d/all/b/1', 'd/cover is left out: in no folder of a class.'],
])('%s is warned of', (paths, warning) => {
  expect(foldersOf(paths)).toMatchObject({ classes: ['a', 'b'], warnings: [warning] });
});

test.each([
  ['d/1 d/2', 'a folder for each class'],
  ['train/1 test/1', 'a folder for each class'],
  ['train/a/1 test/a/1', 'only the class a'],
  ['train/a/1 train/b/1 val/c/1', 'val/c/1: Its class, c, has no images for training'],
])('%s is refused', (paths, message) => {
  expect(() => foldersOf(paths)).toThrow(message);
});

test('Node asks for a browser', async () => {
  await expect(read({ 'a/1.png': PNG, 'b/1': PNG })).rejects.toThrow(NeedsBrowser);
});

test('too many pixels, and what is no image, are refused before any is decoded', async () => {
  const decode = vi.fn();
  vi.stubGlobal('createImageBitmap', decode);
  const huge = Buffer.from(PNG);
  huge.writeUInt32BE(10_000_000, 16);
  const beside = (content) => read({ 'a/1.png': PNG, 'b/2.png': content });
  await expect(beside(huge)).rejects.toThrow('b/2.png: It has at least 120,000,000 pixels');
  await expect(beside('<html>')).rejects.toThrow('b/2.png: It is not a PNG');
  await expect(beside(PNG.slice(0, 60))).rejects.toThrow('b/2.png: This PNG image is cut off');
  const many = Object.fromEntries(Array.from({ length: 1025 }, (_, at) => [`${at % 2}/${at}.png`, PNG]));
  await expect(read(many, { imageSize: 1024 })).rejects.toThrow('at 1024×1024 pixels: It has at least');
  expect(decode).not.toHaveBeenCalled();
});
