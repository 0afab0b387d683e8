// What a step of the CNN on `webgpu` asks of the host, seen from outside the loop.
import { median } from '../../src/benchmark/figures.ts';
import { ENDLESS, requestFor } from '../../src/benchmark/lockstep.ts';
import type { Target } from '../../src/benchmark/targets.ts';
import { BUILT_SITE } from '../../src/cli/server.ts';
import { hooksOf } from '../measure.ts';
import { withPlayer, type Player } from '../turns.ts';

const TURN_MS = 4000;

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

/** Runs in the worker. Each readback is held back, so that a loop which does not wait is ahead on any GPU. */
const COUNT_CALLS = `
  globalThis.calls = { dispatches: 0, submits: 0, buffers: 0, submitsMeanwhile: [] };
  for (const [type, method, name] of [
    [GPUComputePassEncoder, 'dispatchWorkgroups', 'dispatches'],
    [GPUComputePassEncoder, 'dispatchWorkgroupsIndirect', 'dispatches'],
    [GPUQueue, 'submit', 'submits'],
    [GPUDevice, 'createBuffer', 'buffers'],
  ]) {
    const original = type.prototype[method];
    type.prototype[method] = function (...values) {
      calls[name]++;
      return original.apply(this, values);
    };
  }
  const { mapAsync } = GPUBuffer.prototype;
  GPUBuffer.prototype.mapAsync = async function (...values) {
    const before = calls.submits;
    await mapAsync.apply(this, values);
    await new Promise((resolve) => setTimeout(resolve, 20));
    calls.submitsMeanwhile.push(calls.submits - before);
  };`;

type Calls = Record<'dispatches' | 'submits' | 'buffers', number> & { submitsMeanwhile: number[] };

async function countCalls({ page, turn }: Player): Promise<Target[]> {
  const [worker] = page.workers();
  await worker.evaluate(COUNT_CALLS);
  const { steps } = await turn(TURN_MS / 2);
  const { dispatches, submits, buffers, submitsMeanwhile } = await worker.evaluate<Calls>('calls');
  if (dispatches === 0) throw new Error('No dispatch was counted.');
  return [
    { what: 'cnn on webgpu: dispatches a step', value: dispatches / steps, most: 25 },
    { what: 'cnn on webgpu: submits a step', value: submits / steps, most: 1 },
    { what: 'cnn on webgpu: new GPU buffers a step', value: buffers / steps, most: 0 },
    { what: 'cnn on webgpu: steps submitted while a readback is under way', value: median(submitsMeanwhile), least: 1 },
  ];
}

export function hostCosts(rounds: number): Promise<Target[]> {
  return withPlayer(BUILT_SITE, requestFor(hooksOf('cnn'), { device: 'webgpu' }, ENDLESS), async (player) => {
    await player.turn(TURN_MS);
    const times: number[] = [];
    while (times.length < rounds) times.push(await hostMs(player));
    const host = { what: 'cnn on webgpu: host time a step', value: median(times), unit: ' ms', most: 0.5 };
    return [host, ...(await countCalls(player))];
  });
}
