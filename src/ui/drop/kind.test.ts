import { readFileSync } from 'node:fs';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { sortFiles } from './kind.ts';

const RUN = readFileSync('src/runs/file/version-1.zip');
const MODEL = '{ "format": "layers-model", "modelTopology": {}, "weightsManifest": [] }';
const zip = (...names) => zipSync(Object.fromEntries(names.map((name) => [name, Uint8Array.of(1)])));
const shards = Object.fromEntries(Array.from({ length: 50 }, (_, at) => [`m/group1-shard${at + 1}of50.bin`, 'x']));

test.each([
  ['runs', { 'photos.dat': RUN }],
  ['runs', { 'cut.zip': RUN.subarray(0, -30) }],
  ['runs', { 'again.zip': zip('run/hooks.ts', 'run/run.json') }],
  ['unpacked run', { 'run/run.json': '{}', 'run/hooks.ts': '' }],
  ['model', { 'table.json': MODEL }],
  ['model', { 'model.json': Buffer.from(`\ufeff${MODEL}`, 'utf16le') }],
  ['model', { 'model.json': `\ufeff${MODEL}` }],
  ['model', { ...shards, 'm/model.json': MODEL }],
  ['model', { 'model.weights.bin': 'x' }],
  ['data', { 'run.zip': zip('cat/1.png', 'dog/1.png', 'run.json') }],
  ['data', { 'cut.zip': zip('cat/1.png').subarray(0, -30) }],
  ['data', { 'model.json': '[{ "modelTopology": "a", "price": 1 }]' }],
  ['data', { 'keys.csv': 'PK,label\n1,a' }],
  ['data', { 'empty.csv': '' }],
])('%s: case %#', async (kind, contents) => {
  const files = Object.entries(contents).map(([path, bytes]) => ({ path, blob: new Blob([bytes]) }));
  expect((await sortFiles(files)).kind).toBe(kind);
});
