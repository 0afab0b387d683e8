// The part of `devices.spec.ts` that runs in the browser.
import * as tf from '@tensorflow/tfjs';
import { disagreements, outputsOn, randomCase } from '../src/devices/agreement.testing.ts';
import { CASES } from '../src/devices/cases.testing.ts';
import { CpuDevice } from '../src/devices/cpu/device.ts';
import { HALF_CASES, wrongHalves } from '../src/devices/half.testing.ts';
import { openDevice } from '../src/devices/open.ts';
import { COLLECTIVES, largestError } from '../src/distribute/collectives.testing.ts';
import { buildGraph } from '../src/graph/graph.ts';
import { trace } from '../src/graph/trace.ts';
import { OPS } from '../src/kernels/ops/registry.ts';
import { openAsHardware, serve } from './worker-checks.ts';

const open = async (name) => (await openDevice(name)).device;

/** The GPU device of the stock backend, which is the one that `open` has opened. */
const sharedGpu = () => tf.findBackend('webgpu').device;

/** Gives a step that sums the square of a matrix of ones, which is size³. */
async function compileSum(device, size) {
  const graph = trace(OPS, (tracer) => {
    const x = tracer.feed('x', { shape: [size, size], dtype: 'float32' });
    return buildGraph([tracer.nodeOf(x.matMul(x).sum())]);
  });
  const program = await device.compile(graph);
  return async () => (await program.run({ x: new Float32Array(size * size).fill(1) }, graph.constants))[0][0];
}

const CHECKS = {
  async compare(name) {
    const forHardware = name.includes('hardware');
    const device = forHardware ? await openAsHardware() : await open(name);
    const random = [0, 1, 2, 3].map((seed) => [`random graph ${seed}`, randomCase(seed)]);
    const cases = [...Object.entries(CASES), ...random].filter(
      ([title]) => !forHardware || /matmul|convolution/.test(title),
    );
    const found = [];
    for (const [title, each] of cases)
      found.push(
        ...(await disagreements(device, each, title in CASES ? title : undefined)).map((text) => `${title}: ${text}`),
      );
    return { cases: cases.length, found };
  },

  async halves(name) {
    const device = await open(name);
    const found = await wrongHalves(device);
    for (const [title, each] of HALF_CASES)
      found.push(...(await disagreements(device, each)).map((text) => `${title}: ${text}`));
    return found;
  },

  async collectives() {
    const device = await open('webgpu');
    const errors = {};
    for (const name of Object.keys(COLLECTIVES)) errors[name] = await largestError(device, name, 3, 5);
    return errors;
  },

  async onThreads(counts) {
    const large = [
      [
        [16, 20, 20, 8],
        [3, 3, 8, 16],
      ],
      (x, w) => tf.maxPool(tf.conv2d(x, w, 1, 'same').relu(), 2, 2, 'valid').mean([1, 2]),
    ];
    const results = [];
    for (const threads of counts) {
      const device = new CpuDevice(threads);
      // The helpers start slowly, and the first runs go by without them.
      const runs = new Set();
      for (let run = 0; run < 10; run++) runs.add((await outputsOn(device, large)).outputs.join());
      results.push(
        await Promise.all(
          [...runs].map(async (text) =>
            String(new Uint8Array(await crypto.subtle.digest('SHA-256', new TextEncoder().encode(text)))),
          ),
        ),
      );
    }
    return results;
  },

  async lastOfLargeTensor(size) {
    const device = await open('webgpu');
    device.write('large', new Float32Array(size), 'float32');
    const graph = trace(OPS, (tracer) => {
      const sums = tf
        .range(0, size / 4096)
        .expandDims(1)
        .add(tf.range(0, 4096));
      return buildGraph([], new Map([['large', tracer.nodeOf(sums)]]));
    });
    await (await device.compile(graph)).run({}, graph.constants);
    return (await device.read(['large']))[0].at(-1);
  },

  /** Each input is a buffer of its own to the stock backend, which may bind 8. */
  async manyInputs(count) {
    const body = (...inputs) => [tf.addN(inputs), tf.concat(inputs, 1)];
    return disagreements(await open('webgpu'), [Array(count).fill([3, 5]), body]);
  },

  /** How many buffers the device has made, after each of some steps. */
  async buffersMade(steps) {
    const device = await open('webgpu');
    const gpu = sharedGpu();
    const { createBuffer } = gpu;
    let made = 0;
    gpu.createBuffer = (descriptor) => (made++, createBuffer.call(gpu, descriptor));
    const run = await compileSum(device, 64);
    const counts = [];
    while (counts.length < steps) counts.push((await run(), made));
    return counts;
  },

  /** The first step is sound. In the second, the kernels are launched with more workgroups than WebGPU allows. */
  async afterInvalidStep() {
    const run = await compileSum(await open('webgpu'), 8);
    const sound = await run();
    const { prototype } = GPUComputePassEncoder;
    const { dispatchWorkgroups } = prototype;
    prototype.dispatchWorkgroups = function () {
      dispatchWorkgroups.call(this, sharedGpu().limits.maxComputeWorkgroupsPerDimension + 1);
    };
    return [sound, await run().catch((error) => error.message)];
  },

  async features() {
    const { features } = await navigator.gpu.requestAdapter();
    await open('webgpu');
    const among = (set) => ['subgroups', 'shader-f16'].filter((feature) => set.has(feature));
    return { offered: among(features), opened: among(sharedGpu().features) };
  },

  async afterLoss() {
    const device = await open('webgpu');
    device.write('w', Float32Array.of(1), 'float32');
    const reading = device.read(['w']);
    device.dispose();
    return reading.then(String, (error) => error.message);
  },
};

serve(CHECKS);
