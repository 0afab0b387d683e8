import { expect, test } from 'vitest';
import { write } from './database.ts';
import { deleteRun, loadAtAGlance, loadRun } from './library.ts';
import { all, record, upTo } from './recording.testing.ts';

const lossAt = (step) => (step === 777 ? NaN : step === 20_001 ? 50 : 1 / step);
const stepEvent = (step) => ({
  type: 'step',
  step,
  epoch: 1,
  loss: lossAt(step),
  gradNorm: 2,
  lr: 0.1,
  accuracy: null,
});

test('a long run is drawn from its outline as from its steps', async () => {
  const { id, take } = await record(upTo(33_000, stepEvent));
  await take([stepEvent(33_001)]);
  const [{ metrics }, whole] = [await loadAtAGlance(id), await loadRun(id)];
  expect([metrics.outlined, metrics.steps, whole.metrics.outlined]).toEqual([true, 33_001, false]);
  expect(metrics.curve('loss')).toMatchObject({ lastStep: 33_001, lastValue: 1 / 33_001, firstNonFinite: 777 });
  expect(metrics.curve('loss').points()[78]).toMatchObject({ step: 20_224, range: [1 / 20_224, 50] });
  for (const name of ['loss', 'gradNorm', 'lr', 'accuracy']) {
    const points = whole.metrics.curve(name).points();
    const near = points.map((point) => ({ ...point, smoothed: expect.closeTo(point.smoothed, 12) }));
    expect(metrics.curve(name).points()).toEqual(near);
  }
  expect(() => metrics.chunksFrom(0)).toThrow('have not been read');
  await deleteRun(id);
  expect(await all('consoles')).toEqual([]);
});

test('an outline is passed over where the run has gone on without it', async () => {
  const { id, recorder } = await record(upTo(33_000, stepEvent));
  await write((transaction) => transaction.objectStore('runs').put({ ...recorder.history.record, step: 33_001 }));
  expect((await loadAtAGlance(id)).metrics.columns.loss[20_000]).toBe(50);
});

test('a short run has no outline', async () => {
  const { id } = await record(upTo(3, stepEvent));
  expect([...(await loadAtAGlance(id)).metrics.columns.loss]).toEqual([1, 1 / 2, 1 / 3]);
});
