import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { splitOf } from '../../data/columns.ts';
import { BRIGHTNESS } from '../../ingest/prepared.ts';
import { packKindOf } from '../../kernels/language/wgsl-pack.ts';
import { buildPlan } from '../../kernels/plan.ts';
import { trainHookFile } from '../../worker/session.testing.ts';
import { segmentsOf } from '../arena.ts';
import { CpuDevice } from '../cpu/device.ts';
import { openDevice } from '../open.ts';
import { hardwareTarget } from './hardware.ts';
import { packed } from './packing.ts';

vi.mock('../open.ts');

globalThis.train = splitOf(64, [
  { values: new Uint8Array(64 * 784), shape: [28, 28, 1], dtype: 'float32', decode: BRIGHTNESS },
  { values: new Uint8Array(64), shape: [], dtype: 'int32' },
]);
const IMAGES = "({ train, inputShape: [28, 28, 1], classes: [...'0123456789'] })";

test('on hardware, a step of the reference CNN is one submit of at most 25 dispatches', async () => {
  const device = new CpuDevice(1);
  const compile = vi.spyOn(device, 'compile');
  vi.mocked(openDevice).mockResolvedValue({ device });
  const recipe = readFileSync(new URL('../../recipes/fashion-cnn.ts', import.meta.url), 'utf8');
  const source = recipe.replaceAll(/^import .*$/gm, '').replace('datasets.fashionMnist()', IMAGES);
  await trainHookFile(source, { replicas: 1 }, { stopAtStep: 1 });

  const [step] = compile.mock.calls.find(([graph]) => graph.updates.size > 0);
  const plan = buildPlan(step, hardwareTarget(new Set(['subgroups'])));
  const [{ stages }, ...later] = segmentsOf(plan);
  const packs = packed(stages, plan.kernels, (kernel) => packKindOf(kernel, { shaderF16: false, loops: false }));
  expect(later).toEqual([]);
  expect(packs.flat().length).toBeLessThanOrEqual(25);
});
