import { expect, test } from 'vitest';
import { checkpointAt, predictions, started, steps } from './events.testing.ts';
import { loadRun } from './library.ts';
import { all, failWrites, record, upTo } from './recording.testing.ts';
import { checkpointsWithin, spreadSteps } from './retention.ts';

const saved = (step, ...labels) => ({ type: 'checkpoint', checkpoint: { ...checkpointAt(step), labels }, keep: 2 });
const CHECKPOINTS = [
  saved(1, 'best'),
  saved(2, 'best'),
  saved(2, 'warm'),
  saved(2),
  saved(3, 'warm'),
  ...[4, 5, 6].map((step) => saved(step)),
];

test.each([
  ['one by one', CHECKPOINTS.map((each) => [each])],
  ['all at once', [CHECKPOINTS]],
])('the newest checkpoint of each label stays, when they are saved %s', async (_, batches) => {
  const { take } = await record(steps(1, 6));
  for (const batch of batches) await take(batch);
  const kept = (await all('checkpoints')).map(({ step, labels }) => [step, ...labels]);
  expect(kept).toEqual([[2, 'best', 'warm'], [3, 'warm'], [5], [6]]);
  expect(await all('tensors')).toHaveLength(2 * 4);
});

test('a labelled checkpoint that the disk refused lands with the next one', async () => {
  const { id, take } = await record(steps(1, 3));
  const failing = failWrites('checkpoints', new DOMException('', 'QuotaExceededError'));
  await take([saved(1, 'best')]);
  failing.mockRestore();
  await take([saved(3)]);
  expect((await loadRun(id)).savedCheckpoints).toEqual([1, 3]);
});

test('of the checkpoints that wait in memory, the newest that fit stay, and the best', () => {
  const waiting = [saved(1, 'best'), saved(2), saved(3), saved(4)].map(({ checkpoint }) => checkpoint);
  // Each has four values of four bytes.
  const within = (bytes) => checkpointsWithin(waiting, bytes).map(({ step }) => step);
  expect([0, 47, Infinity].map(within)).toEqual([
    [1, 4],
    [1, 3, 4],
    [1, 2, 3, 4],
  ]);
});

function reconstruction(step) {
  const grid = predictions(step);
  const predictedImage = { width: 1, height: 1, rgba: Uint8ClampedArray.of(step % 256, step >> 8, 0, 255) };
  return { ...grid, items: [{ ...grid.items[0], text: '1+1=', predictedImage }] };
}

test('grids are thinned over the whole run, and only their pictures stay', async () => {
  const { id, take } = await record([...steps(1, 600), ...upTo(600, reconstruction)]);
  const kept = (await all('grids')).map(({ step }) => step);
  expect(kept.length).toBeLessThanOrEqual(128);
  expect([kept[0], kept.at(-1)]).toEqual([1, 600]);
  expect(Math.max(...kept.slice(1).map((step, index) => step - kept[index]))).toBeLessThanOrEqual((2 * 600) / 96);
  expect(await all('pictures')).toHaveLength(kept.length + 1);
  expect({ type: 'predictions', ...(await loadRun(id)).grid }).toEqual(reconstruction(600));
  await take([started(1)]);
  expect(await all('pictures')).toHaveLength(2);
});

test('the many grids of an old run are thinned at once', () => {
  const kept = spreadSteps(upTo(100_000, Number), 96);
  expect([kept.length, kept[0], kept.at(-1)]).toEqual([96, 1, 100_000]);
});
