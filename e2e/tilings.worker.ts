// The part of `tilings.spec.ts` that runs in the browser.
import { tuned } from '../src/devices/tuning/tuned.ts';
import { watched } from '../src/devices/tuning/tuned.testing.ts';
import { Winners } from '../src/devices/tuning/winners.ts';
import { softwareTarget } from '../src/devices/webgpu/software.ts';
import { buildGraph } from '../src/graph/graph.ts';
import { randomStream } from '../src/graph/hash.ts';
import { trace } from '../src/graph/trace.ts';
import { OPS } from '../src/kernels/ops/registry.ts';
import {
  bitsOf,
  KINDS,
  randomContraction,
  runOn,
  wrongBits,
  wrongInQuads,
} from '../src/kernels/tilings/tilings.testing.ts';
import { openAsHardware, openFor, serve } from './worker-checks.ts';

serve({
  /** A kernel with barriers is slow to compile on a software adapter, so each kind takes every other tiling. */
  async bits() {
    const device = await openAsHardware();
    const found = [];
    for (const [seed, kind] of Object.keys(KINDS).entries()) {
      const wanted = (name) => name.startsWith('subgroups') || /8×8|4×4|32/.test(name) === (seed % 2 === 0);
      found.push(...(await wrongBits(randomContraction(kind, seed), device.target, runOn(device), wanted)));
    }
    return { found, subgroups: device.target.gpu.subgroups };
  },

  async quads() {
    const device = await openFor(softwareTarget);
    if (!device.target.quads) return undefined;
    const plain = await openFor(() => ({ ...device.target, quads: false }));
    const runFor = ({ quads }) => runOn(quads ? device : plain);
    const found = [];
    for (const [place, kind] of Object.keys(KINDS).entries())
      found.push(await wrongInQuads(randomContraction(kind, 3 * place), device.target, runFor));
    return found;
  },

  /** Without `steps`, it goes on until the winner has run some. Two steps are under way at any time. */
  async train(steps) {
    const { device, events } = watched(await openAsHardware(), (variant) => (variant === 4 ? 10 : 20));
    const winners = new Winners('test');
    await winners.loaded;
    const random = randomStream(0);
    const draw = (length) => Float32Array.from({ length }, () => random() - 0.5);
    device.write('w', draw(15 * 256), 'float32');
    const graph = trace(OPS, (tracer) => {
      // So shallow a sum starts in registers, and its variant 4 is staged.
      const x = tracer.feed('x', { shape: [280, 15], dtype: 'float32' });
      const w = { op: 'Variable', inputs: {}, attrs: { name: 'w' }, shape: [15, 256], dtype: 'float32' };
      const weights = tracer.tensorOf(w);
      const y = x.matMul(weights).mul(0.3).add(0.1).tanh();
      return buildGraph(
        [tracer.nodeOf(y.mean())],
        new Map([['w', tracer.nodeOf(weights.mul(0.99).add(y.slice(0, 15).mul(0.01)))]]),
      );
    });
    const program = await tuned(device, { winners, share: 1 }).compile(graph);
    const feeds = { x: draw(280 * 15) };
    const losses = [];
    const isOver = () => (steps ? losses.length === steps : events.at(-5) === 'run chosen');
    while (!isOver()) {
      losses.push(program.run(feeds, graph.constants));
      await losses.at(-2);
    }
    const values = [...(await Promise.all(losses)).flat(), ...(await device.read(['w']))];
    await winners.set('stored last', {});
    return { events, steps: losses.length, bits: bitsOf(values) };
  },
});
