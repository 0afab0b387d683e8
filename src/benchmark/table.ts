// The benchmark's results as tables.
import { baselineOf, BATCH_SIZE, productsOf, type Case, type Device } from './cases.ts';
import { figure, range, type Table } from './figures.ts';
import { problemOf, timingsOf, typical, type Results } from './rounds.ts';

/** Those that have had a round. */
const measured = (results: Results): Case[] => [...results.keys()].filter((job) => results.get(job)!.length > 0);

function stepRow(results: Results, job: Case): string[] {
  const names = [job.model, job.device, job.replicas ? `${job.library}, ${job.replicas} replicas` : job.library];
  if (problemOf(results, job) !== undefined) return [...names, 'failed'];
  const timings = timingsOf(results, job);
  const ratio = typical(results, job) / typical(results, baselineOf(job));
  const fallbackOps = new Set(timings.flatMap(({ fallbackOps }) => fallbackOps ?? []));
  return [
    ...names,
    figure(typical(results, job)),
    range(timings.map(({ msPerStep }) => msPerStep)),
    Number.isNaN(ratio) ? '' : ratio.toFixed(2),
    figure(typical(results, job, 'firstStepMs')),
    job.library === 'lockstep' ? [...fallbackOps].join(', ') || 'none' : '',
  ];
}

export const stepTable = (results: Results): Table => ({
  title: `The step, at batch ${BATCH_SIZE}`,
  headings: ['model', 'device', 'library', 'ms a step', 'range', 'ratio', 'first step, ms', 'fallback ops'],
  rows: measured(results)
    .filter(({ model }) => model !== 'matmul')
    .map((job) => stepRow(results, job)),
  note: "A ratio is the row's time over Lockstep's on one replica, for its model and device.",
});

const gflopsOf = ({ size }: Case, ms: number): number => (2 * size! ** 3 * productsOf(size!)) / ms / 1e6;

const matmulsOf = (results: Results): Case[] => measured(results).filter(({ model }) => model === 'matmul');

/** The GFLOP/s of the library and size with the best median. It is NaN if none has figures. */
export function fastestMatmul(results: Results, device: Device): number {
  const jobs = matmulsOf(results).filter((job) => job.device === device && timingsOf(results, job).length > 0);
  return jobs.length > 0 ? Math.max(...jobs.map((job) => gflopsOf(job, typical(results, job)))) : NaN;
}

function matmulRow(results: Results, job: Case): string[] {
  const names = [job.device, job.library, String(job.size)];
  if (problemOf(results, job) !== undefined) return [...names, 'failed'];
  const rates = timingsOf(results, job).map(({ msPerStep }) => gflopsOf(job, msPerStep));
  return [...names, figure(gflopsOf(job, typical(results, job))), range(rates)];
}

export const matmulTable = (results: Results): Table => ({
  title: 'Bare matmul',
  headings: ['device', 'library', 'size', 'GFLOP/s', 'range'],
  rows: matmulsOf(results).map((job) => matmulRow(results, job)),
});
