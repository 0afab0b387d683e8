import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import * as tf from '@tensorflow/tfjs';
import { expect, test, vi } from 'vitest';
import { splitOf } from './columns.ts';
import { fashionMnist } from './fashion-mnist.ts';
import { fromTensors } from './from-tensors.ts';
import { site } from './site.ts';

test.each([
  ['gzipped', (bytes) => bytes],
  ['unpacked', gunzipSync],
])('Fashion-MNIST is whole, balanced and scaled when it arrives %s', async (_, serve) => {
  site.url = new URL('../../public/', import.meta.url).href;
  vi.stubGlobal('fetch', async (url) => new Response(serve(readFileSync(url))));
  const { train, validation, classes } = await fashionMnist();
  const [images, labels] = validation.take([...Array(10_000).keys()]);
  expect([train.size, images.shape, labels.dtype]).toEqual([60_000, [10_000, 28, 28, 1], 'int32']);
  expect(tf.bincount(labels, [], 10).arraySync()).toEqual(Array(10).fill(1000));
  expect([images.min().arraySync(), images.max().arraySync()]).toEqual([0, 1]);
  expect(classes[labels.dataSync()[0]]).toBe('Ankle boot');
});

test.each([
  ['class numbers', [0, 2, 1], ['0', '1', '2']],
  [
    'one-hot rows',
    [
      [1, 0],
      [0, 1],
      [0, 1],
    ],
    ['0', '1'],
  ],
  ['real targets', [0.5, 2, 1], []],
])('the classes follow from labels that are %s', (_, labels, classes) => {
  expect(fromTensors({ train: [tf.ones([3, 2]), tf.tensor(labels)] })).toMatchObject({
    classes,
    inputShape: [2],
    validation: undefined,
  });
});

test('a label outside the classes that are named is refused at once', () => {
  const train = [tf.ones([2]), tf.tensor([1, 2])];
  expect(() => fromTensors({ train, classes: ['cat', 'dog'] })).toThrow(
    'The label 2 is outside the classes, which are 0 to 1',
  );
});

test('bytes are decoded in rows of any width, also from the middle of a buffer', () => {
  const values = Uint8Array.from({ length: 22 }, (_, at) => 12 * at).subarray(1);
  const decode = Float32Array.from({ length: 256 }, (_, byte) => byte / 12);
  const [rows] = splitOf(3, [{ values, shape: [7], dtype: 'float32', decode }]).take([2, 0]);
  expect(rows.arraySync()).toEqual([
    [15, 16, 17, 18, 19, 20, 21],
    [1, 2, 3, 4, 5, 6, 7],
  ]);
});
