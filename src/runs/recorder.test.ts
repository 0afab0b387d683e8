import { openDB } from 'idb';
import { expect, test, vi } from 'vitest';
import { checkpoint, checkpointAt, predictions, started, steps, validation } from './events.testing.ts';
import { FORMAT_VERSION, PART_STORES } from './format.ts';
import { deleteRun, listRuns, loadNewestCheckpoint, loadRun } from './library.ts';
import { all, failWrites, record, upTo } from './recording.testing.ts';

const losses = ({ metrics }) => [...metrics.columns.loss.subarray(0, metrics.steps)];

test('a run comes back whole, over several saves and chunks', async () => {
  const { id, take } = await record([started(0), ...steps(1, 16_000), predictions(16_000)]);
  await take([...steps(16_001, 32_768), { type: 'console', level: 'info', text: '<b>hello</b>' }]);
  await take([validation(32_768), ...steps(32_769, 32_770), predictions(32_770), checkpoint(32_770)]);

  const run = await loadRun(id);
  expect(run.record).toMatchObject({ source: 'code', overrides: { lr: 0 }, step: 32_770, device: { name: 'cpu' } });
  expect(losses(run)).toEqual(upTo(32_770, (step) => 1 / step));
  expect(run.validations).toEqual([{ step: 32_768, epoch: 1, loss: 0.5, accuracy: 0.75, examples: 4 }]);
  expect(run.console).toEqual([{ level: 'info', text: '<b>hello</b>' }]);
  expect({ type: 'predictions', ...run.grid }).toEqual(predictions(32_770));
  expect(await loadNewestCheckpoint(id)).toEqual(checkpointAt(32_770));
  expect(await all('grids')).toHaveLength(2);
  expect(await all('pictures')).toHaveLength(1);
});

test('an example whose picture has changed comes back with the new one', async () => {
  const changed = predictions(2);
  changed.items[0].image.rgba[0] = 200;
  const { id } = await record([...steps(1, 2), predictions(1), changed]);
  expect([...(await loadRun(id)).grid.items[0].image.rgba]).toEqual([200, 2, 3, 255]);
});

test('a run that fails before its first step is not stored', async () => {
  await record([started(0), checkpoint(0), { type: 'failed', failure: { kind: 'input', message: 'No.' } }]);
  expect(await listRuns()).toEqual([]);
  expect(await all('checkpoints')).toEqual([]);
});

test('the newest checkpoints stay, and two at one step count once', async () => {
  const { id, take } = await record([started(0)]);
  for (let step = 1; step <= 53; step++) await take([...steps(step, step), checkpoint(step)]);
  await take([checkpoint(53)]);
  expect((await loadRun(id)).savedCheckpoints).toEqual(upTo(50, (index) => index + 3));
  expect(await all('tensors')).toHaveLength(2 * 50);
});

test('a large tensor is cut into chunks, which do not carry the buffer that it is a view of', async () => {
  const weights = new Float32Array(2 ** 21).map((_, index) => index).subarray(5, 2 ** 20 + 8);
  const { id } = await record([...steps(1, 1), { type: 'checkpoint', checkpoint: checkpointAt(1, weights), keep: 1 }]);
  expect((await all('tensors')).map(({ buffer }) => buffer.byteLength)).toEqual([2 ** 22, 12, 4]);
  const { values } = (await loadNewestCheckpoint(id)).tensors[0];
  expect(values.length).toBe(2 ** 20 + 3);
  expect(values.every((value, index) => value === index + 5)).toBe(true);
});

test.each([500, 16_384, 16_385])('a resume from step %i drops what came after it', async (from) => {
  const first = await record([
    started(0),
    ...steps(1, from),
    validation(from),
    predictions(from),
    checkpoint(from),
    ...steps(from + 1, 17_000),
    validation(17_000),
    predictions(17_000),
  ]);
  await record([started(from), validation(from, 0.25), ...steps(from + 1, from + 2, 7)], await loadRun(first.id));

  const run = await loadRun(first.id);
  const scale = (step) => (step > from ? 7 : 1);
  expect(losses(run)).toEqual(upTo(from + 2, (step) => scale(step) / step));
  expect(run.validations).toMatchObject([{ step: from, loss: 0.25 }]);
  expect(run.grid.step).toBe(from);
  const { values, length } = run.logged.series.get('scale');
  expect([...values.subarray(0, length)]).toEqual(upTo(from + 2, scale));
  expect((await all('logs')).flat()).toEqual(upTo(from + 2, (step) => ({ step, values: { note: `${scale(step)}` } })));
});

test('a resume that fails before it starts loses nothing', async () => {
  const { id } = await record([started(0), ...steps(1, 5), checkpoint(5), ...steps(6, 9)]);
  await record([{ type: 'failed', failure: { kind: 'input', message: 'No WebGPU.' } }], await loadRun(id));
  expect(await loadRun(id)).toMatchObject({ metrics: { steps: 9 }, savedCheckpoints: [5] });
});

test('a save that fails half way changes nothing, says why, and the next one catches up', async () => {
  const { id, take, recorder, problems } = await record([started(0), ...steps(1, 5), checkpoint(5, 1)]);
  const failing = failWrites('checkpoints', new DOMException('', 'QuotaExceededError'));
  await take([...steps(6, 1500), validation(1500), checkpoint(1500, 1)]);
  expect(problems.at(-1)).toMatch(/no space left/);
  expect(await loadNewestCheckpoint(id)).toEqual(checkpointAt(5));
  expect((await loadRun(id)).record.step).toBe(5);
  expect(await all('tensors')).toHaveLength(2);

  await take(steps(1501, 1502));
  expect(losses(await loadRun(id))).toEqual(upTo(1502, (step) => 1 / step));
  expect((await all('logs')).flat()).toHaveLength(1502);
  expect(await all('validations')).toHaveLength(1);
  expect(recorder.stored).toBe(false);

  failing.mockRestore();
  await take([checkpoint(1502, 1)]);
  expect(recorder.stored).toBe(true);
});

test('saves are strictly durable, and ask the browser to keep them', async () => {
  const persist = vi.fn(async () => true);
  vi.stubGlobal('navigator', { storage: { persist } });
  const transaction = vi.spyOn(IDBDatabase.prototype, 'transaction');
  await record([...steps(1, 1), checkpoint(1)]);
  const writes = transaction.mock.calls.filter(([, mode]) => mode === 'readwrite');
  expect(writes.map(([, , options]) => options)).toEqual([{ durability: 'strict' }]);
  expect(persist).toHaveBeenCalledOnce();
});

test('the page lets a newer version upgrade the database, and then says so', async () => {
  const { take, problems } = await record(steps(1, 1));
  (await openDB('lockstep', FORMAT_VERSION + 1)).close();
  await take(steps(2, 2));
  expect(problems.at(-1)).toMatch(/newer version of Lockstep/);
});

test('deleting a run takes all of it and nothing of another', async () => {
  const events = [started(0), ...steps(1, 3), validation(3), predictions(3), checkpoint(3)];
  const kept = await record(events);
  const before = await Promise.all(PART_STORES.map(all));
  await deleteRun((await record(events)).id);
  expect(await Promise.all(PART_STORES.map(all))).toEqual(before);
  expect((await listRuns()).map(({ id }) => id)).toEqual([kept.id]);
});
