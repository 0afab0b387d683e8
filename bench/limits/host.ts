// What a step of the CNN on `webgpu` asks of the host, seen from outside the loop.
import { median } from '../../src/benchmark/figures.ts';
import { ENDLESS, requestFor } from '../../src/benchmark/lockstep.ts';
import type { Target } from '../../src/benchmark/targets.ts';
import { BUILT_SITE } from '../../src/cli/server.ts';
import { hooksOf } from '../measure.ts';
import { withPlayer, type Player } from '../turns.ts';

const TURN_MS = 2000;

interface TraceEvent {
  pid: number;
  tid: number;
  name: string;
  args?: { name?: string };
  /** The thread's own clock, in microseconds. It stands still while the thread waits or another has its core. */
  tts?: number;
  tdur?: number;
}

/** All that the worker's thread does: the loop, the batch, WebGPU's calls, the events and the garbage collector. */
async function hostMs({ page, turn }: Player): Promise<number> {
  const browser = page.context().browser()!;
  await browser.startTracing(page, { categories: ['toplevel'] });
  const { steps } = await turn(TURN_MS);
  const events: TraceEvent[] = JSON.parse(String(await browser.stopTracing())).traceEvents;
  const workers = events.filter(({ name, args }) => name === 'thread_name' && args?.name === 'DedicatedWorker thread');
  const busy = workers.map((worker) => {
    const tasks = events.filter(({ pid, tid, tts }) => pid === worker.pid && tid === worker.tid && tts !== undefined);
    const clocks = tasks.flatMap(({ tts, tdur = 0 }) => [tts!, tts! + tdur]).sort((a, b) => a - b);
    return clocks.length > 0 ? clocks.at(-1)! - clocks[0] : 0;
  });
  const total = busy.reduce((sum, each) => sum + each, 0);
  if (total === 0) throw new Error("The trace has no clock of the worker's thread.");
  return total / 1000 / steps;
}

/** Runs in the worker. Each readback is held back, so that a loop which does not wait gets ahead. */
const COUNT_CALLS = `
  globalThis.calls = { steps: [], submitsMeanwhile: [] };
  let submits = 0;
  const spy = ({ prototype }, method, note) => {
    const original = prototype[method];
    prototype[method] = function (...values) {
      note();
      return original.apply(this, values);
    };
  };
  const count = (name) => calls.steps.length > 0 && calls.steps.at(-1)[name]++;
  spy(GPUCommandEncoder, 'beginComputePass', () => calls.steps.push({ dispatches: 0, submits: 0 }));
  spy(GPUComputePassEncoder, 'dispatchWorkgroups', () => count('dispatches'));
  spy(GPUQueue, 'submit', () => (submits++, count('submits')));
  const { mapAsync } = GPUBuffer.prototype;
  GPUBuffer.prototype.mapAsync = async function (...values) {
    const before = submits;
    await mapAsync.apply(this, values);
    await new Promise((resolve) => setTimeout(resolve, 20));
    calls.submitsMeanwhile.push(submits - before);
  };`;

type Calls = { steps: Record<'dispatches' | 'submits', number>[]; submitsMeanwhile: number[] };

/** Of the median step. About once a second, a copy of the weights is one more submit. */
async function countCalls({ page, turn }: Player): Promise<Target[]> {
  const [worker] = page.workers();
  await worker.evaluate(COUNT_CALLS);
  const { steps } = await turn(TURN_MS);
  const calls = await worker.evaluate<Calls>('calls');
  const perStep = (name: keyof Calls['steps'][0]): number =>
    (median(calls.steps.map((each) => each[name])) * calls.steps.length) / steps;
  const ahead = median(calls.submitsMeanwhile);
  return [
    { what: 'cnn on webgpu: dispatches a step', value: perStep('dispatches'), most: 25 },
    { what: 'cnn on webgpu: submits a step', value: perStep('submits'), most: 1 },
    { what: 'cnn on webgpu: steps submitted while a readback is under way', value: ahead, least: 1 },
  ];
}

/** Runs in the worker. Every call is still made, but the GPU has nothing to do, as if it were endlessly fast. */
const EMPTY_DISPATCHES = `
  const dispatch = GPUComputePassEncoder.prototype.dispatchWorkgroups;
  GPUComputePassEncoder.prototype.dispatchWorkgroups = function () {
    dispatch.call(this, 0);
  };`;

/** A software adapter evicts the host's caches, and leaves its code too few steps to be optimised. A GPU does neither. */
export function hostCosts(rounds: number): Promise<Target[]> {
  return withPlayer(BUILT_SITE, requestFor(hooksOf('cnn'), { device: 'webgpu' }, ENDLESS), async (player) => {
    await player.page.workers()[0].evaluate(EMPTY_DISPATCHES);
    await player.turn(TURN_MS);
    const times: number[] = [];
    while (times.length < rounds) times.push(await hostMs(player));
    const what = 'cnn on webgpu: host time a step, with empty dispatches';
    return [{ what, value: median(times), unit: ' ms', most: 0.5 }, ...(await countCalls(player))];
  });
}
