// Version 2 of the database. What it wrote must open in every later release, so the stored data must never be changed.
import { openDB } from 'idb';
import { expect, test } from 'vitest';
import { checkpoint, started, steps } from './events.testing.ts';
import { listAttachments, loadContents, loadOrigin, saveAttachments } from './files.ts';
import { EVERY_DRAFT } from './format.ts';
import { loadRun } from './library.ts';
import { record } from './recording.testing.ts';
import { loadSources } from './sources.ts';
import { versionAt } from './versions.ts';

const STORES_1 = [
  'metrics',
  'validations',
  'logs',
  'consoles',
  'grids',
  'pictures',
  'replicaSamples',
  'replicaLayouts',
  'checkpoints',
  'tensors',
];
const run = {
  id: 'a1',
  number: 1,
  file: 'net',
  createdAt: 1,
  source: '',
  overrides: {},
  status: 'stopped',
  step: 3,
  epoch: 1,
  totalSteps: 9,
};
const sha256 = 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad';
const attachments = { model: [{ name: 'model.json', size: 3, sha256 }] };
const abc = Uint8Array.of(97, 98, 99);
const plot = { kind: 'plot', x: [1], y: [2] };

async function create(version, keyPaths, stores, entries) {
  const database = await openDB('lockstep', version, {
    upgrade(created, _old, _new, transaction) {
      for (const [name, keyPath] of Object.entries(keyPaths)) created.createObjectStore(name, { keyPath });
      for (const name of stores) created.createObjectStore(name);
      for (const [name, value, key] of entries) transaction.objectStore(name).put(value, key);
    },
  });
  database.close();
}

function valuesOf({ logged }, name) {
  const { values, length } = logged.series.get(name);
  return [...values.subarray(0, length)];
}

test('version 1 is upgraded: its logs chart, also after a resume, and it takes files', async () => {
  const logs = [1, 2, 3].map((step) => ({ step, values: { scale: 10 * step, ...(step === 1 && { early: 5, plot }) } }));
  await create(1, { runs: 'id' }, STORES_1, [
    ['runs', run],
    ['logs', logs, ['a1', 3]],
  ]);
  expect(valuesOf(await loadRun('a1'), 'scale')).toEqual([10, 20, 30]);

  await record([{ type: 'failed', failure: { kind: 'input', message: 'No.' } }], await loadRun('a1'));
  expect(valuesOf(await loadRun('a1'), 'early')).toEqual([5]);
  await record([started(2), ...steps(3, 4, 7)], await loadRun('a1'));
  const resumed = await loadRun('a1');
  expect(valuesOf(resumed, 'scale')).toEqual([10, 20, 7, 7]);
  expect(resumed.logged.plots.get('plot').plot).toEqual(plot);

  await saveAttachments('net', attachments, new Map([[sha256, abc]]));
  expect((await loadContents(attachments)).get(sha256)).toEqual(abc);
});

test('a database of version 2 opens whole', async () => {
  const picture = { width: 1, height: 1, rgba: Uint8ClampedArray.of(1, 2, 3, 255) };
  const item = { example: 0, text: '1+1=', predicted: '', truth: '' };
  await create(
    2,
    { runs: 'id', attachments: 'file' },
    [...STORES_1, 'series', 'plots', 'files'],
    [
      ['runs', { ...run, attachments, hasSeries: true }],
      ['attachments', { file: 'net', attachments }],
      ['files', abc, [sha256, 0]],
      [
        'series',
        { name: 'kl', offset: 0, steps: Uint32Array.of(1, 3), values: Float64Array.of(0.5, NaN) },
        ['a1', 'kl', 0],
      ],
      ['plots', { name: 'rates', step: 2, plot }, ['a1', 'rates']],
      ['grids', { step: 2, split: 'train', items: [{ ...item, predictedPicture: 'p' }] }, ['a1', 2]],
      ['pictures', picture, ['a1', 'p']],
    ],
  );
  const opened = await loadRun('a1');
  expect(valuesOf(opened, 'kl')).toEqual([0.5, NaN]);
  expect(opened.logged.series.get('kl').lastStep).toBe(3);
  expect(opened.logged.plots.get('rates')).toEqual({ name: 'rates', step: 2, plot });
  expect(opened.grid.items).toEqual([{ ...item, predictedImage: picture }]);
  expect((await listAttachments()).get('net')).toEqual(attachments);
  expect((await loadContents(opened.record.attachments)).get(sha256)).toEqual(abc);
});

test('its data, choices and source files keep their meaning', async () => {
  const data = [{ name: 'data.json', size: 3, sha256 }];
  const list = new TextEncoder().encode('[["x/a.txt",1],["x/b.txt",2]]');
  const sources = [
    { name: 'sources.json', size: list.length, sha256: 'list' },
    { name: 'sources.bin', size: 3, sha256 },
  ];
  const fitted = { preprocessing: { kind: 'text' }, classes: ['a'] };
  await create(
    2,
    { runs: 'id', attachments: 'file' },
    [...STORES_1, 'series', 'plots', 'files'],
    [
      ['runs', { ...run, attachments: { data }, fitted }],
      ['attachments', { file: '', attachments: { data }, origin: { options: { context: 8 }, sources } }],
      ['files', new TextEncoder().encode('abc'), [sha256, 0]],
      ['files', list, ['list', 0]],
    ],
  );
  expect((await loadRun('a1')).record).toMatchObject({ attachments: { data }, fitted });
  expect((await listAttachments()).get(EVERY_DRAFT)).toEqual({ data });
  const origin = await loadOrigin(EVERY_DRAFT);
  const [, { path, blob }] = await loadSources(origin.sources);
  expect([origin.options, path, await blob.text()]).toEqual([{ context: 8 }, 'x/b.txt', 'bc']);
});

test('its names, pins, edits, parent and consent keep their meaning', async () => {
  const carried = { kept: ['w'], fresh: [], dropped: [], optimizerReset: false };
  const stored = {
    ...run,
    name: 'mine',
    note: 'why',
    pinned: [2],
    untrusted: true,
    data: { examples: 4, sha256 },
    parent: { id: 'gone', name: 'net #0', step: 1 },
    edits: [{ step: 2, before: { source: 'old', overrides: { lr: 1 } }, carried }],
  };
  const header = { step: 2, epoch: 1, batchesDone: 2, lr: 1, state: {}, frozen: [], savedAt: 1, tensors: [] };
  await create(
    2,
    { runs: 'id', attachments: 'file' },
    [...STORES_1, 'series', 'plots', 'files'],
    [
      ['runs', stored],
      ['checkpoints', header, ['a1', 2]],
    ],
  );
  const opened = await loadRun('a1');
  expect(opened.record).toEqual(stored);
  expect(versionAt(opened.record, 2).source).toBe('old');
  await record([...steps(4, 4), checkpoint(4, 1)], opened);
  expect(await loadRun('a1')).toMatchObject({ record: { name: 'mine', untrusted: true }, savedCheckpoints: [2, 4] });
});
