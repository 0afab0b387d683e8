import * as tf from '@tensorflow/tfjs';
import { IDBFactory } from 'fake-indexeddb';
import 'fake-indexeddb/auto';
import { afterEach, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { buildGraph } from '../../graph/graph.ts';
import { trace } from '../../graph/trace.ts';
import { OPS } from '../../kernels/ops/registry.ts';
import { force } from '../../kernels/tilings/tilings.testing.ts';
import { CLASSIFIER, hookFile } from '../../loop/tiny.testing.ts';
import { tiledOp } from '../../ops/tiled.testing.ts';
import { forgetUserOps } from '../../ops/registry.ts';
import { trainHookFile } from '../../worker/session.testing.ts';
import { CpuDevice } from '../cpu/device.ts';
import { openDevice } from '../open.ts';
import { hardwareTarget } from '../webgpu/hardware.ts';
import { BetweenSteps } from './pace.ts';
import { tuned } from './tuned.ts';
import { watched } from './tuned.testing.ts';
import { Winners } from './winners.ts';

vi.mock('../open.ts');

const HARDWARE = hardwareTarget(new Set());

beforeAll(() => tf.setBackend('cpu'));
beforeEach(() => void (globalThis.indexedDB = new IDBFactory()));
afterEach(() => (forgetUserOps(), vi.restoreAllMocks()));

/** It compiles at once, so that the steps alone decide the order of events. */
function hardware() {
  const device = new CpuDevice(1, HARDWARE);
  vi.spyOn(WebAssembly, 'compile').mockImplementation(async (bytes) => new WebAssembly.Module(bytes));
  return device;
}

describe('a training run ends with the same weights', () => {
  const CONVOLUTIONS = hookFile({
    ...CLASSIFIER,
    settings: '{ batchSize: 16, lr: 0.01 }',
    createDataset:
      '() => datasets.fromTensors({ train: [tf.randomNormal([64, 9, 9, 4]), tf.randomUniformInt([64], 0, 5)] })',
    createModel: `() => tf.sequential({ layers: [tf.layers.conv2d({ inputShape: [9, 9, 4], filters: 12, kernelSize: 2, activation: 'relu' }), tf.layers.conv2d({ filters: 20, kernelSize: 3, activation: 'tanh' }), tf.layers.flatten(), tf.layers.dense({ units: 5 })] })`,
  });

  /** Its first layer has just enough products to be timed. */
  const DENSE = hookFile({
    ...CLASSIFIER,
    settings: '{ batchSize: 128, lr: 0.01 }',
    createDataset:
      '() => datasets.fromTensors({ train: [tf.randomNormal([1280, 128]), tf.randomUniformInt([1280], 0, 3)] })',
    createModel: `() => tf.sequential({ layers: [tf.layers.dense({ inputShape: [128], units: 64, activation: 'relu', trainable: false }), tf.layers.dense({ units: 3 })] })`,
  });

  async function weightsAfter(hooks, stopAtStep, device) {
    vi.mocked(openDevice).mockResolvedValue({ device });
    return (await trainHookFile(hooks, {}, { stopAtStep })).summary.weightsSha256;
  }

  test('with each tiling', async () => {
    const hashes = new Set();
    for (const name of ['registers 16', 'registers 64', 'staged 8×8', 'staged 8×4', 'staged 4×4', 'staged 2×4']) {
      const device = hardware();
      const compile = device.compile.bind(device);
      device.compile = (graph, options) => compile(force(graph, HARDWARE, name), options);
      hashes.add(await weightsAfter(CONVOLUTIONS, 3, device));
    }
    expect([...hashes]).toEqual([expect.stringMatching(/^[0-9a-f]{64}$/)]);
  }, 60_000);

  test('with a swap in its middle', async () => {
    const { device, events } = watched(hardware());
    const swapped = await weightsAfter(DENSE, 100, tuned(device, { share: 1 }));
    expect(events.filter((event) => event === 'run first').length).toBeGreaterThan(8);
    expect(events.filter((event) => event === 'run chosen').length).toBeGreaterThan(8);
    expect(swapped).toBe(await weightsAfter(DENSE, 100, hardware()));
  }, 60_000);
});

describe("an op's own tilings", () => {
  /** The timing's inputs are never below `limit`. */
  function stepOf(limit = -1000) {
    forgetUserOps();
    const op = tiledOp(limit);
    return trace(OPS, (tracer) => {
      const x = tracer.feed('x', { shape: [4], dtype: 'float32' });
      return buildGraph([tracer.nodeOf(op(x))]);
    });
  }

  async function start(graph, plain = hardware()) {
    const { device, events, open } = watched(plain);
    const winners = new Winners('test');
    const storing = vi.spyOn(winners, 'set');
    await winners.loaded;
    const program = await tuned(device, { winners, share: 1 }).compile(graph);
    async function steps(count) {
      const seen = new Set();
      for (let step = 0; step < count; step++) {
        seen.add((await program.run({ x: new Float32Array(4).fill(-50) }, graph.constants))[0][0]);
        await new Promise(setImmediate);
      }
      await Promise.all(storing.mock.results.map(({ value }) => value));
      return [...seen];
    }
    return { device, program, events, open, steps };
  }

  test('are timed only once the run is going, and the winner then runs', async () => {
    const { events, open, steps } = await start(stepOf());
    expect(events).toEqual(['compile first']);
    expect(await steps(60)).toEqual([-50]);
    expect(events.slice(0, 9)).toEqual(['compile first', ...Array(8).fill('run first')]);
    expect(events.at(-1)).toBe('run chosen');
    expect(open.size).toBe(1);
  });

  test("do not take the first one's place if a real step shows other bits", async () => {
    const { events, steps } = await start(stepOf(-10));
    expect(await steps(60)).toEqual([1]);
    expect(events).toContain('rehearse chosen');
    expect(events).not.toContain('compile chosen');
  });

  test('start on the winner in the next run and in its profile, but not once the kernel is edited', async () => {
    await (await start(stepOf())).steps(60);
    const graph = stepOf();
    const next = await start(graph);
    await next.steps(20);
    await next.device.compile(graph, { profiled: true });
    expect([...new Set(next.events)]).toEqual(['compile chosen', 'run chosen', 'profile chosen']);
    expect((await start(stepOf(-999))).events).toEqual(['compile first']);
  });

  test('are timed all the same where nothing can be stored', async () => {
    globalThis.indexedDB = undefined;
    const { events, steps } = await start(stepOf());
    await steps(60);
    expect(events.at(-1)).toBe('run chosen');
  });

  test('leave no program behind, at whichever step the run ends', async () => {
    globalThis.indexedDB = undefined;
    const graph = stepOf();
    for (let count = 7; count < 40; count++) {
      const { program, open, steps } = await start(graph);
      await steps(count);
      program.dispose();
      await new Promise(setImmediate);
      expect(open.size).toBe(0);
    }
  });

  test('let the run go on where the device refuses one, or fails in a trial', async () => {
    for (const [refuses, last] of [
      [({ nodes }) => nodes.at(-1).variant === 2, 'run chosen'],
      [(_, options) => options?.profiled, 'run first'],
    ]) {
      globalThis.indexedDB = new IDBFactory();
      const device = hardware();
      const compile = device.compile.bind(device);
      device.compile = (...given) => (refuses(...given) ? Promise.reject(new Error('No.')) : compile(...given));
      const { events, steps } = await start(stepOf(), device);
      expect(await steps(60)).toEqual([-50]);
      expect(events.at(-1)).toBe(last);
    }
  });
});

test('the search keeps to its share of the time', async () => {
  let [now, searched] = [0, 0];
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  const pace = new BetweenSteps({ share: 0.05, from: 0 });
  void (async () => {
    for (;;) await pace.slice(() => ((now += 3), (searched += 3)));
  })();
  while (now < 3000) {
    now += 1;
    pace.afterStep();
    await new Promise(setImmediate);
  }
  expect(searched).toBe(150);
});
