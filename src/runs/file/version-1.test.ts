// version-1.zip is a file that users may hold. It is never made again, and every release must pass these tests.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { trainHookFile } from '../../worker/session.testing.ts';
import { open } from './runs.testing.ts';

const fixture = () => open(new Uint8Array(readFileSync(new URL('version-1.zip', import.meta.url))));

test('a file of version 1 opens whole', async () => {
  const { history, logs, grids, checkpoints } = await fixture();
  expect(history.record).toMatchObject({
    file: 'net',
    step: 8,
    overrides: { lr: 0.01 },
    edits: [{ step: 5, before: { source: history.record.source, settings: { lr: 0.05 } } }],
  });
  expect([history.metrics.steps, history.metrics.columns.loss[7]]).toEqual([8, 0.5544397830963135]);
  expect(history.validations).toMatchObject([{ step: 6, loss: 0.6556992097334429, examples: 22 }]);
  expect([...history.logged.series.get('odd').values]).toEqual([-Infinity, NaN, -Infinity, -Infinity]);
  expect(history.logged.plots.get('curve').plot.y).toEqual([3, 4]);
  expect(logs[0]).toEqual({ step: 2, values: { word: 'NaN' } });
  expect(history.console).toEqual([{ level: 'info', text: 'Edited after step 5. All weights carry over.' }]);
  expect(grids.at(-1).items[0].image).toMatchObject({ width: 4, height: 4 });
  expect(history.replicaLayout.shards).toHaveLength(2);
  expect(checkpoints.map(({ step, labels }) => [step, ...labels])).toEqual([[3, 'best'], [5], [6], [8]]);
});

test('it resumes with the losses that its own release gave', async () => {
  const { history, checkpoints } = await fixture();
  const { source, settings } = history.record;
  const { steps } = await trainHookFile('', settings, { source, resumeFrom: checkpoints.at(-1), stopAtStep: 10 });
  expect(steps.map(({ loss }) => loss)).toEqual([expect.closeTo(0.4721587, 5), expect.closeTo(0.8650438, 5)]);
});
