import { expect, test } from 'vitest';
import { chooseModelJson, readSavedModel } from './saved-model-files.ts';

const json = (paths, weights = [{ name: 'w', shape: [2], dtype: 'float32' }], more = {}) =>
  JSON.stringify({ modelTopology: {}, weightsManifest: [{ paths, weights }], ...more });

/** Gives the content of each shard, in the order in which they are to be joined. */
async function shardsOf(files) {
  const offered = Object.entries(files).map(([path, content]) =>
    typeof content === 'number'
      ? { path, size: content, read: () => expect.unreachable(`${path} was read`) }
      : { path, size: Buffer.from(content).length, read: async () => Buffer.from(content) },
  );
  const chosen = await chooseModelJson(offered, 'folder');
  const [, ...shards] = await readSavedModel(chosen, async (path) => offered.find((file) => file.path === path));
  return shards.map(({ bytes }) => bytes.toString()).join(' ');
}

const ABC = json(['a.bin', 'b.bin', 'c.bin']);
const DOWNLOAD = json(['./net.weights.bin']);

test.each([
  ['shards in any order', { 'c.bin': '78', 'model.json': ABC, 'b.bin': '456', 'a.bin': '123' }, '123 456 78'],
  ['a download', { 'net.weights.bin': '12345678', 'net.json': DOWNLOAD }],
  ['a second download', { 'net (1).json': DOWNLOAD, 'net.weights.bin': 'xxxxxxxx', 'net.weights (1).bin': '12345678' }],
  ["Firefox's second download", { 'net(2).json': DOWNLOAD, 'net.weights(2).bin': '12345678' }],
  ['a renamed download', { 'best.json': DOWNLOAD, 'best.weights.bin': '12345678' }],
  ['shards in a subfolder', { 'm/model.json': json(['w\\a.bin']), 'm/w/a.bin': '12345678', 'a.bin': 'xxxxxxxx' }],
  [
    'a folder with other files',
    { 'm/metadata.json': '{}', 'm/._net.json': 9, 'm/net.json': DOWNLOAD, 'm/net.weights.bin': '12345678' },
  ],
  ['a byte-order mark', { 'net.json': `\ufeff${DOWNLOAD}`, 'net.weights.bin': '12345678' }],
  ['UTF-16', { 'net.json': Buffer.from(`\ufeff${DOWNLOAD}`, 'utf16le'), 'net.weights.bin': '12345678' }],
])('it reads %s', async (_, files, shards = '12345678') => {
  expect(await shardsOf(files)).toBe(shards);
});

const huge = [{ name: 'w', shape: [2 ** 27 + 1], dtype: 'float32', quantization: { dtype: 'uint8' } }];

test.each([
  [{ 'model.json': ABC, 'a.bin': 3, 'c.bin': 2 }, /^model.json: Its weights file b.bin is missing/],
  [{ 'model.json': ABC, 'a.bin': 3, 'b.bin': 1, 'c.bin': 2 }, /^b.bin: The weights are cut short: 2 of the 8 bytes/],
  [{ 'model.json': ABC, 'a.bin': 3, 'b.bin': 3, 'c.bin': 0 }, /^c.bin: The weights are cut short/],
  [
    { 'net.json': DOWNLOAD, 'net.weights.bin': 12 },
    /^net.weights.bin: The weights are longer than net.json describes, by 4/,
  ],
  [{ 'm/model.json': json(['../a.bin']), 'm/../a.bin': 8 }, /weights file ..\/a.bin is missing/],
  [{ 'model.json': json([], [], { format: 'graph-model' }) }, /^model.json: This is a graph model/],
  [{ 'model.json': '{"modelTopology":{"node":[]}}' }, /^model.json: This is a graph model/],
  [{ 'model.json': ABC.slice(0, 40) }, /^model.json: Its JSON is damaged or cut short/],
  [{ 'model.json': '{"modelTopology":{}}' }, /^model.json: It has layers but no weights/],
  [{ 'model.json': json(['a.bin'], [null]) }, /^model.json: Its weightsManifest is not a list/],
  [{ 'model.json': json([], [{ name: 'w', shape: [], dtype: 'string' }]) }, /weight w has the type string/],
  [{ 'model.json': Buffer.from('{"é":1}', 'latin1') }, /^model.json: .*Save it as UTF-8/],
  [{ 'package.json': '[]' }, /^package.json: This is no TensorFlow.js model: it has no modelTopology/],
  [{ 'net.h5': 2 ** 30 }, /^net.h5: This is no TensorFlow.js model.*tensorflowjs_converter/],
  [{ 'model.json': 2 ** 25 + 1 }, /^model.json: A model.json may have 32 MiB/],
  [{ 'model.json': json(['a.bin'], huge), 'a.bin': 2 ** 27 + 1 }, /^model.json: .*513 MiB.*limit is 512 MiB/],
  [{ 'a.json': ABC, 'b.json': ABC }, /^folder: There are several models: a.json, b.json/],
  [{ 'a.bin': 1, 'b.bin': 1 }, /^folder: There is no model.json/],
])('bad files are refused before a shard is read: %#, $1', async (files, message) => {
  await expect(shardsOf(files)).rejects.toThrow(message);
});
