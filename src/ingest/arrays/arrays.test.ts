import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { fuzz, hashOf, read, reading, samplesIn, sources } from '../files.testing.ts';
import { readNewInputs } from '../read.ts';
import { readIdx } from './idx.ts';
import { readNpy } from './npy.ts';

const { files, expected } = samplesIn(new URL('numpy.zip', import.meta.url));
const pick = (...names) => Object.fromEntries(names.map((name) => [name, files[name]]));
const both = ({ train, validation }, part) => [...train[part].values, ...validation[part].values];
const near = (values) => values.map((value) => expect.closeTo(value, 5));

test.each(Object.keys(expected.values))('%s has the values that NumPy saved', (name) => {
  // At an odd offset, as in a zip.
  const bytes = Uint8Array.of(0, ...files[name]).subarray(1);
  const { shape, values } = (name.endsWith('.idx') ? readIdx : readNpy)(name, bytes);
  expect({ shape, values: [...values] }).toEqual(expected.values[name]);
});

test.each([
  ...'keras compressed zip64 sklearn words camel unnamed one-hot column last-column three'
    .split(' ')
    .map((name) => [name, ['0', '1', '2']]),
  ['strings', ['ant', 'bee', 'cat']],
  ['apart', ['-1', '9', '10']],
  ['named', ['c', 'b', 'a']],
])('%s.npz is standardised from its training split, and has the classes %j', async (name, classes) => {
  const data = await read(pick(`${name}.npz`));
  expect(data).toMatchObject({ task: 'classification', classes, train: { size: 12 }, validation: { size: 6 } });
  expect(both(data, 'inputs')).toEqual(near(expected.inputs));
  expect(both(data, 'labels')).toEqual(expected.labels);
  expect(data.train.labels.values).toBeInstanceOf(Int32Array);
});

test('what is filled or left out is warned of', async () => {
  expect((await read(pick('three.npz'))).warnings).toEqual([
    'x_test with y_test is left out: x_val with y_val is used for validation.',
    expect.stringContaining('x_train.npy has 1 NaN'),
  ]);
  expect((await read(pick('named.npz'))).warnings[0]).toContain('notes is left out');
});

test('real labels are targets, scaled from the training split', async () => {
  const data = await read(pick('regression.npz'));
  expect([data.task, data.classes, data.train.labels.dtype]).toEqual(['regression', [], 'float32']);
  expect(Object.values(data.target)).toEqual(near(Object.values(expected.target)));
  expect(both(data, 'labels')).toEqual(near(expected.targets));
  expect((await read(pick('keras.npz'), { task: 'regression' })).target.mean).toBeCloseTo(1);
});

test('a folder of npy files is the npz, and a pair is one array that ends in its labels', async () => {
  expect(await hashOf(unzipSync(files['keras.npz']))).toBe(await hashOf(pick('keras.npz')));
  const hash = await hashOf(pick('table.npy'));
  expect(await hashOf(pick('x.npy', 'y.npy'))).toBe(hash);
  expect(await hashOf({ 'a.npy': files['y.npy'], 'b.npy.gz': gzipSync(files['x.npy']) })).toBe(hash);
  expect(await hashOf(pick('table.npy'), { splitSeed: 1 })).not.toBe(hash);
});

test('what is held out has no part in the mean', async () => {
  const { train, validation } = await read(pick('table.npy'), { validationShare: 1 / 3 });
  expect([...validation.labels.values].sort()).toEqual([0, 0, 1, 1, 2, 2]);
  expect(train.inputs.values.filter((_, at) => at % 3 === 0).reduce((a, b) => a + b)).toBeCloseTo(0, 5);
});

test.each(['images', 'planar', 'opaque', 'grey'])('the bytes of %s.npz are pixels', async (name) => {
  const data = await read(pick(`${name}.npz`));
  const { shape, decode } = data.train.inputs;
  expect([shape, decode[255]]).toEqual([[5, 6, name === 'grey' ? 1 : 3], 1]);
  expect(both(data, 'inputs')).toEqual(expected.pixels.filter((_, at) => name !== 'grey' || at % 3 === 0));
});

test('the folder of Fashion-MNIST reads as it is', async () => {
  const folder = new URL('../../../public/data/fashion-mnist/', import.meta.url);
  const names = readdirSync(folder);
  const data = await read(Object.fromEntries(names.map((name) => [`f/${name}`, readFileSync(new URL(name, folder))])));
  expect([data.train.size, data.validation.size, data.train.inputs.shape]).toEqual([60_000, 10_000, [28, 28, 1]]);
  expect([data.classes.length, data.validation.labels.values[0]]).toEqual([10, 9]);
}, 30_000);

test('of two arrays of labels, the user chooses', async () => {
  const { question } = await read(pick('two-labels.npz')).catch((error) => error);
  expect(question.answers.map(({ value }) => value)).toEqual(['coarse_labels', 'fine_labels']);
  expect((await read(pick('two-labels.npz'), { label: ' Coarse_Labels' })).classes).toEqual(['0', '1']);
  await expect(read(pick('two-labels.npz'), { label: 'z' })).rejects.toThrow('no array "z"');
});

test.each([
  ['pickled.npy', 'pickled.npy: It is a pickled array'],
  ['pickled.npz', 'pickled.npz/y.npy: It is a pickled array'],
  ['complex.npy', 'complex numbers'],
  ['structured.npy', 'structured array'],
  ['uneven.npz', 'uneven.npz/y.npy: Its shape is [17], but uneven.npz/x.npy has 18 examples'],
  ['one-class.npz', 'Every label is "0"'],
  ['nan-label.npz', 'example 4, counted from 0, is NaN'],
  ['infinite.npz', 'Example 4, counted from 0, has the value Infinity'],
  ['several-hot.npz', 'nor one-hot rows'],
  ['f4.npy', 'it has no labels'],
  ['words.npy', 'It holds text'],
])('%s is refused', async (name, message) => {
  await expect(read(pick(name))).rejects.toThrow(message);
});

test.each(['table.npy', 'u1.idx', 'keras.npz'])('%s is refused wherever it is cut off', async (name) => {
  for (let end = 8; end < files[name].length; end += 7)
    await expect(read({ [name]: files[name].slice(0, end) })).rejects.toThrow(/^\w+\.\w+: .* is cut (off|short)/);
});

describe('new inputs', () => {
  const predictFor = async (model, some) =>
    readNewInputs(sources(some), JSON.parse(JSON.stringify((await read(pick(model))).preprocessing)), reading());

  test.each(['x.npy', 'table.npy', 'uneven.npz'])('from %s are scaled as the training split was', async (name) => {
    const { inputs, keys } = await predictFor('keras.npz', pick(name));
    expect([...inputs.values]).toEqual(near(expected.inputs));
    expect(keys[0].values).toEqual([...Array(18).keys()]);
  });

  test('are the test images of a file that has several splits', async () => {
    const { inputs } = await predictFor('images.npz', pick('planar.npz'));
    expect([...inputs.values]).toEqual(expected.pixels.slice(12 * 90));
  });

  test('of another shape or kind are refused', async () => {
    await expect(predictFor('keras.npz', pick('f4.npy'))).rejects.toThrow('[3, 4], and those for training have [3]');
    await expect(predictFor('images.npz', pick('x.npy'))).rejects.toThrow('Images of bytes');
    await expect(predictFor('keras.npz', { 'a.csv': 'a,b' })).rejects.toThrow('trained on an npy');
  });
});

test('damaged arrays give a result or a clear error', async () => {
  const alone = ['table.npy', 'words.npy', 'f2-big-fortran.npy', 'i2.idx', 'zip64.npz', 'keras.npz'];
  await fuzz(Object.values(pick(...alone)), (bytes, at) => read({ [alone[at]]: bytes }));
  for (const name of ['strings.npz', 'one-hot.npz', 'planar.npz', 'regression.npz']) {
    const parts = unzipSync(files[name]);
    await fuzz(Object.values(parts), (bytes, at) => read({ ...parts, [Object.keys(parts)[at]]: bytes }), 400);
  }
}, 60_000);
