import fc from 'fast-check';
import { strFromU8, unzipSync, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { checkpoint, checkpointAt, predictions, started, steps } from '../events.testing.ts';
import { BadFile } from './bad-file.ts';
import { fittingCheckpoints } from './limits.ts';
import { safeStem } from './names.ts';
import { readRunFile } from './read.ts';
import { bytesOf, essence, open, repacked, richRun } from './runs.testing.ts';
import { encodeSafetensors } from './safetensors.ts';

const run = await richRun();
const file = bytesOf(run);
const textOf = (name) => strFromU8(unzipSync(file)[name]);
const manifest = (change) => JSON.stringify({ ...JSON.parse(textOf('run.json')), ...change });
const tensors = (...all) => Buffer.concat(encodeSafetensors(all));

test('a run comes back from its file as it was', async () => {
  const read = await open(file);
  expect(essence(read)).toEqual(essence(run));
  expect(Object.keys(read.logs.at(-1).values)).toEqual(['__proto__', 'curve']);
});

test('a file holds each picture once, and does not say whether its code is trusted', async () => {
  const parts = unzipSync(file);
  expect(strFromU8(parts['pictures.safetensors'], true).match(/"U8"/g)).toHaveLength(2);
  run.history.record.untrusted = false;
  expect(strFromU8(unzipSync(bytesOf(run))['run.json'])).not.toContain('untrusted');
  delete run.history.record.untrusted;
});

test('a record in memory keeps the newest, labelled and pinned checkpoints, and thins its grids', async () => {
  const best = { type: 'checkpoint', checkpoint: { ...checkpointAt(1), labels: ['best'] }, keep: 2 };
  const grids = Array.from({ length: 200 }, (_, at) => predictions(at + 1));
  const kept = await richRun([started(0), best, ...[1, 2, 3, 4, 5].map((step) => checkpoint(step, 2)), ...grids]);
  expect(kept.checkpoints.map(({ step }) => step)).toEqual([1, 2, 4, 5]);
  expect(kept.grids.length).toBeLessThanOrEqual(128);
  const again = await richRun([started(0), ...steps(1, 3), checkpoint(1), checkpoint(3), predictions(3), started(1)]);
  expect([again.checkpoints.length, again.logs.length, again.grids.length]).toEqual([1, 1, 0]);
});

test('a file that is short of room drops the oldest ordinary checkpoints', () => {
  const all = [1, 2, 3, 4, 5, 6].map((step) => ({
    step,
    labels: step === 2 ? ['best'] : [],
    tensors: [{ shape: [5, 5] }],
  }));
  expect(fittingCheckpoints(all, [1], 499).map(({ step }) => step)).toEqual([1, 2, 5, 6]);
});

test('another program need write only a few parts', async () => {
  const { history, checkpoints } = await open(
    zipSync({
      'run.json': Buffer.from('{ "format": "lockstep-run", "version": 1, "later": true }'),
      'hooks.ts': Buffer.from('code'),
      'later.bin': Buffer.from('?'),
      'logs.json': Buffer.from('[{ "step": 2, "values": { "f1": 0.5 } }]'),
      'metrics.safetensors': tensors({ name: 'loss', dtype: 'F32', shape: [2], values: Float32Array.of(3, 2) }),
      'checkpoints/2.json': Buffer.from('{ "step": 2, "epoch": 1, "batchesDone": 2, "lr": 0.1 }'),
      'checkpoints/2.safetensors': tensors(
        ...['before the end/w', 'w'].map((name) => ({ name, dtype: 'F32', shape: [], values: Float32Array.of(1) })),
      ),
    }),
  );
  expect(history.record).toMatchObject({ source: 'code', step: 2, epoch: 1, status: 'stopped', overrides: {} });
  expect([...history.metrics.columns.loss]).toEqual([3, 2]);
  expect(history.logged.series.get('f1').values[0]).toBe(0.5);
  expect(checkpoints).toMatchObject([
    { state: {}, frozen: [], tensors: [{ name: 'w' }, { name: 'before the end/w' }] },
  ]);
});

describe('an ordinary file is read alike', () => {
  const json = textOf('run.json');
  test.each([
    ['in a top folder', {}, (name) => `mein Läuf/${name}`],
    ['with backslashes', {}, (name) => `run/${name}`.replaceAll('/', '\\')],
    ['with ./', {}, (name) => `./${name}`],
    ['from macOS', { '../__MACOSX/r/._run.json': '\0', '.DS_Store': '\0' }, (name) => `r/${name}`.replace('r/../', '')],
    ['with a byte-order mark', { 'run.json': `\ufeff${json.replaceAll('\n', '\r\n')}` }],
    ['with UTF-16', { 'run.json': Buffer.from(`\ufeff${json}`, 'utf16le') }],
  ])('%s', async (_, changes, rename?) => {
    expect(essence(await open(repacked(file, changes, rename)))).toEqual(essence(run));
  });
});

describe('a bad file is refused with the cause', () => {
  const [attached] = Object.keys(unzipSync(file)).filter((name) => name.startsWith('files/'));
  const withRun = (fields) => ({ 'run.json': manifest({ run: fields }) });
  test.each([
    [{ 'run.json': manifest({ version: 2, run: 'other' }) }, /newer version of Lockstep: it has format version 2/],
    [withRun({ attachments: { sound: [] } }), /newer version.*"sound"/],
    [{ 'run.json': undefined }, /no run\.json/],
    [{ 'run.json': '{}' }, /no run file/],
    [{ 'run.json': '{' }, /run\.json is not JSON/],
    [withRun({ settings: { batchSize: 0 } }), /run\.settings.*batchSize must be/],
    [withRun({ step: 1e12 }), /run\.step/],
    [{ 'hooks.ts': undefined }, /hooks\.ts is missing/],
    [{ 'checkpoints/3.safetensors': undefined }, /3\.safetensors is missing/],
    [{ 'checkpoints/3.safetensors': unzipSync(file)['checkpoints/3.safetensors'].slice(0, -1) }, /lacks the values/],
    [{ 'metrics.safetensors': 'text' }, /no safetensors header/],
    [{ 'pictures.safetensors': undefined }, /has no picture/],
    [{ 'logs.json': '['.repeat(1e5) + ']'.repeat(1e5) }, /logs\.json/],
    [{ [attached]: 'abc' }, /is not the attached/],
  ])('%#', async (changes, cause) => {
    await expect(open(repacked(file, changes))).rejects.toThrow(cause);
  });

  test('cut short anywhere, empty, or no zip', async () => {
    for (let end = 2; end < file.length; end += 37) await expect(open(file.slice(0, end))).rejects.toThrow('cut short');
    await expect(open(new Uint8Array(0))).rejects.toThrow('empty');
    await expect(open(new Uint8Array(99))).rejects.toThrow('not a zip');
  });

  test('a changed bit is noticed, unless nothing depends on it', async () => {
    const expected = essence(run);
    const flips = fc.asyncProperty(fc.nat(file.length - 1), fc.nat(7), async (at, bit) => {
      const read = await open(file.with(at, file[at] ^ (1 << bit))).catch((error) => error);
      if (!(read instanceof BadFile)) expect(essence(read)).toEqual(expected);
    });
    await fc.assert(flips, { seed: 1, numRuns: 600 });
  });

  function stating(size) {
    const zip = Buffer.from(zipSync({ 'run.json': new Uint8Array(2 ** 22) }));
    zip.writeUInt32LE(size, zip.indexOf('PK\x01\x02') + 24);
    return new Uint8Array(zip);
  }

  test('past the unpacked size, before any part is read', async () => {
    const zip = stating(2 ** 31 + 1);
    const starts = [];
    const read = async (from, to) => (starts.push(from), zip.slice(from, to));
    await expect(readRunFile({ size: zip.length, read })).rejects.toThrow('2,049 MiB, and the limit is 2 GiB');
    expect(starts).not.toContain(30 + 'run.json'.length);
    await expect(open(stating(2 ** 29))).rejects.toThrow('run.json unpacks to 512 MiB, and the limit is 256 MiB');
    await expect(open(stating(10_000))).rejects.toThrow('more than its stated size');
  });
});

test.each([
  ['fashion-cnn #3', 'fashion-cnn-3'],
  ['../../.bashrc', 'bashrc'],
  ['-a:b*c?"<>|\\\0\u202e. ', 'a-b-c'],
  ['NUL', 'NUL_'],
  ['com1', 'com1_'],
  ['…', 'run'],
  ['Läufe 学', 'Läufe-学'],
  ['𠀀'.repeat(99), '𠀀'.repeat(50)],
])('%j is safe in a file name', (text, stem) => expect(safeStem(text)).toBe(stem));
