// Images as the browser decodes them, against the pixels that PIL reads (tooling/samples/images.py).
import { gzipSync } from 'node:zlib';
import { expect, test } from '@playwright/test';
import { zipSync } from 'fflate';
import { samplesIn } from '../src/ingest/files.testing.ts';
import { parseLines, start } from './lockstep.ts';

const { files, expected } = samplesIn(new URL('data-images.zip', import.meta.url));

const HOOKS = `
import * as tf from '@tensorflow/tfjs';
import { defineHooks, losses } from 'lockstep-studio';

let images;
export default defineHooks({
  createDataset({ data }) {
    const pixelsOf = (at) => Array.from(data.train.take([at])[0].dataSync(), (value) => Math.round(255 * value));
    images = JSON.stringify({ shape: data.inputShape, pixels: data.classes.map((name, at) => [name, pixelsOf(at)]) });
    return data;
  },
  createModel: ({ dataset: { inputShape, classes } }) =>
    tf.sequential({ layers: [tf.layers.flatten({ inputShape }), tf.layers.dense({ units: classes.length })] }),
  createLoss: () => ([logits, labels]) => losses.sparseCrossEntropy(labels, logits),
  atStep: { 1: ({ log }) => log({ images }) },
});`;

/** The shape, and for each class how far its one image is from PIL's, at most. */
async function compare(folder: string, flags: string[] = []) {
  const args = ['train', 'hooks.ts', '--json', '--steps', '1', '--data', folder, ...flags];
  const { code, stdout, stderr } = await start(args, { files: { ...files, 'hooks.ts': HOOKS } }).ended;
  expect(code, stderr).toBe(0);
  const { shape, pixels } = JSON.parse(parseLines(stdout).find((line) => line.images)!.images);
  const paths = Object.keys(expected).filter((path) => path.startsWith(folder));
  const errors = paths.map((path): [string, number] => {
    const found = Object.fromEntries(pixels)[path.split('/')[1]];
    return [path, Math.max(...expected[path].map((value: number, at: number) => Math.abs(value - found[at])))];
  });
  return { shape, errors };
}

test('every format, alpha and each EXIF turn give the pixels that PIL reads', async () => {
  const { shape, errors } = await compare('same');
  expect(shape).toEqual([12, 16, 3]);
  // Blending and the colours of a JPEG are rounded in more than one way.
  for (const [path, error] of errors) expect.soft(error, path).toBeLessThanOrEqual(/alpha|jpg/.test(path) ? 2 : 0);
});

test('grey images of mixed sizes are averaged down to a grey square', async () => {
  const { shape, errors } = await compare('mixed', ['--image-size', '8']);
  expect(shape).toEqual([8, 8, 1]);
  // A pixel's neighbours differ by 8 and more, and sampling the stripes would be out by 64.
  for (const [path, error] of errors) expect.soft(error, path).toBeLessThanOrEqual(3);
});

test('a folder and its zip are the same data, whatever else lies in them', async () => {
  const images = Object.entries(files).map(([path, bytes], at) => [
    `${['Käfer', 'ant'][at % 2]}/${at}${path.slice(-5)}`,
    bytes,
  ]);
  const folder = Object.fromEntries(images.map(([path, bytes]) => [`pets/${path}`, bytes]));
  const litter = { '__MACOSX/ant/._1.png': Uint8Array.of(1), 'ant/Thumbs.db': Uint8Array.of(1) };
  const zipped = Object.fromEntries(images.toReversed().map(([path, bytes]) => [path.normalize('NFD'), bytes]));
  const zip = zipSync({ ...zipped, ...litter, 'ant/notes.txt': Uint8Array.of(65) });
  // A browser's own gunzip takes only one member.
  const packed = Buffer.concat([gzipSync(zip.slice(0, 999)), gzipSync(zip.slice(999))]);
  const summaryOf = async (path: string) =>
    JSON.parse((await start(['data', path, '--json'], { files: { ...folder, 'pets.zip.gz': packed } }).ended).stdout);
  const plain = await summaryOf('pets');
  expect(plain).toMatchObject({ examples: 40, inputShape: [32, 32, 3], classes: ['Käfer', 'ant'], warnings: [] });
  expect(await summaryOf('pets.zip.gz')).toMatchObject({
    sha256: plain.sha256,
    classes: plain.classes,
    warnings: ['pets.zip/ant/notes.txt is left out: no part of the images.'],
  });
});

test('an image that is cut off is refused by name', async () => {
  const jpeg = files['same/jpeg/a.jpg'];
  const some = { 'pets/a/1.jpg': jpeg, 'pets/b/2.jpg': jpeg.slice(0, -40) };
  const { code, stderr } = await start(['data', 'pets'], { files: some }).ended;
  expect([code, stderr]).toEqual([2, expect.stringContaining('pets/b/2.jpg: The image cannot be decoded')]);
});
