// How the costs grow with the threads, the batch and the ops.
import { readFileSync } from 'node:fs';
import { BATCH_SIZE, DEVICES, USUAL_LENGTH, type Length } from '../../src/benchmark/cases.ts';
import { timeRun, withConstants, type TimedRun } from '../../src/benchmark/lockstep.ts';
import type { Target } from '../../src/benchmark/targets.ts';
import { withRunner } from '../../src/cli/headless.ts';
import { hooksOf } from '../measure.ts';
import { withPlanner } from '../planner.ts';
import { compareTimes } from './pairs.ts';

/** A hook file runs in the worker before its device opens, and so can tell it of another machine. */
function withCores(cores: number, length: Length): Promise<TimedRun> {
  const source = `Object.defineProperty(navigator, 'hardwareConcurrency', { value: ${cores} }); ${hooksOf('cnn')}`;
  return withRunner((run) => timeRun(run, source, { device: 'cpu' }, length));
}

export async function moreThreads(rounds: number): Promise<Target[]> {
  const time = async (cores: number): Promise<number> => (await withCores(cores, USUAL_LENGTH)).msPerStep;
  const { ratio, both } = await compareTimes([2, 1], rounds, time);
  const cores = 6;
  const threads = parseInt((await withCores(cores, { steps: 1 })).started.device.detail);
  return [
    { what: `cnn on cpu: speed of two threads against one (${both})`, value: ratio, unit: '×', least: 1.6 },
    { what: `threads where the browser tells of ${cores} cores`, value: threads, least: cores, most: cores },
  ];
}

export async function moreExamples(rounds: number): Promise<Target[]> {
  const targets: Target[] = [];
  for (const device of DEVICES) {
    const time = (batchSize: number): Promise<number> =>
      withRunner(async (run) => (await timeRun(run, hooksOf('cnn'), { device, batchSize }, USUAL_LENGTH)).msPerStep);
    const { ratio, both } = await compareTimes([BATCH_SIZE, 10 * BATCH_SIZE], rounds, time);
    targets.push({
      what: `cnn on ${device}: time of ten times the batch (${both})`,
      value: ratio,
      unit: '×',
      most: 11,
    });
  }
  return targets;
}

const DEEP = readFileSync(new URL('deep-hooks.ts', import.meta.url), 'utf8');
const [FEW, MANY] = [20, 200];

export const moreOps = (rounds: number): Promise<Target[]> =>
  withPlanner(async (planOfStep) => {
    const kernels = new Map<number, number>();
    async function time(layers: number): Promise<number> {
      kernels.set(layers, (await planOfStep(withConstants(DEEP, { LAYERS: layers }), {})).kernels.length);
      return performance.measure('planning', 'tracing').duration;
    }
    // A compiler that the engine has yet to optimise would make the small model look slow.
    await time(MANY);
    const { ratio, both } = await compareTimes([FEW, MANY], 2 * rounds + 1, time);
    const [few, many] = [kernels.get(FEW)!, kernels.get(MANY)!];
    const what = `${FEW} and ${MANY} like layers, in ${few} and ${many} kernels: time of tracing and planning (${both})`;
    return [{ what, value: ratio, unit: '×', most: 12 }];
  });
