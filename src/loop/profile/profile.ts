// Takes one step over and over, whole and kernel by kernel, and times it. It has a worker of its own, so no run feels it.
import { epochBatches } from '../batches.ts';
import type { Checkpoint, DeviceInfo } from '../events.ts';
import { restore } from '../resume.ts';
import type { Run } from '../run.ts';
import { hooksAt, runHooks } from '../step-hooks.ts';
import { onDevice } from '../tracing/bytewise.ts';
import type { HostBatch } from '../tracing/feeds.ts';
import { describeItems, type LineOf } from './describe.ts';
import type { StepProfile } from './reports.ts';
import { typicalTimes } from './timing.ts';

/** Engines optimise WebAssembly only once it has run for a while, and a GPU takes as long to raise its clock. */
const WARM_UP = { ms: 400, least: 1, most: Infinity };
const MEASURE = { ms: 1500, least: 3, most: 2000 };

interface Options {
  device: DeviceInfo;
  resumeFrom?: Checkpoint;
  lineOf: LineOf;
}

/** The first batch of an epoch is a full one. */
async function firstBatch({ setup, control, epoch }: Run): Promise<HostBatch> {
  const { batches } = await epochBatches(setup, control, epoch);
  return (await batches.next()).value as HostBatch;
}

async function repeat<T>({ control }: Run, { ms, least, most }: typeof MEASURE, round: () => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  const end = performance.now() + ms;
  while (results.length < least || (results.length < most && performance.now() < end)) {
    await control.breathe();
    if (control.stopped) throw new Error('The profile was stopped.');
    results.push(await round());
  }
  return results;
}

export async function profileStep(run: Run, { device, resumeFrom, lineOf }: Options): Promise<StepProfile> {
  if (device.name === 'reference')
    throw new Error('The device reference runs op by op, so it has no kernels to profile. Use cpu or webgpu.');
  const { variables, setup } = run;
  // An edit may have changed the shapes since the checkpoint.
  if (resumeFrom) await restore(run, resumeFrom, true);
  const step = run.step + 1;
  run.scheduleLr(step);
  await runHooks(run, hooksAt(run, 'atStart'), () => {});
  const batch = await firstBatch(run);
  run.enter('compiling');
  const traced = await run.training.graphFor(batch, run.moment(step));
  const { graph, feeds: lend } = onDevice(traced, batch, setup.strategy.replicas, run.moment(step));
  const program = await run.device.compile(graph, { profiled: true });
  const profiler = program.profiler!;
  const feeds = lend();

  // A model that learnt this one batch would have gradients so small that a CPU slows down on them.
  const before = await variables.snapshot();
  const smallest = [...before].toSorted(([, a], [, b]) => a.length - b.length).map(([name]) => name);
  /** The read waits until the device has taken the values. */
  async function rewind(): Promise<void> {
    variables.overwrite(before);
    await run.device.read(smallest.slice(0, 1));
  }
  async function round(): Promise<{ whole: number; parts: number[] }> {
    await rewind();
    const start = performance.now();
    await program.run(feeds, graph.constants);
    const whole = performance.now() - start;
    await rewind();
    return { whole, parts: await profiler.time(feeds, graph.constants) };
  }
  run.enter('examining');
  await repeat(run, WARM_UP, round);
  const rounds = await repeat(run, MEASURE, round);

  const { plan } = profiler;
  const times = typicalTimes(rounds.map(({ parts }) => parts));
  const kernels = describeItems(profiler, times, lineOf);
  const total = (numbers: number[]): number => numbers.reduce((sum, each) => sum + each, 0);
  return {
    device,
    settings: setup.settings,
    step,
    examples: batch.examples,
    clock: profiler.clock,
    rounds: rounds.length,
    stepMs: typicalTimes(rounds.map(({ whole }) => [whole]))[0],
    kernelsMs: total(times),
    flops: total(kernels.map(({ flops }) => flops)),
    memory: {
      variables: total([...before.values()].map(({ byteLength }) => byteLength)),
      feeds: 4 * plan.sizes.feeds,
      constants: 4 * plan.sizes.constants,
      scratch: 4 * plan.sizes.scratch,
    },
    kernels,
    code: plan.kernels.map(profiler.codeOf),
  };
}
