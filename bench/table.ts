// The benchmark's results as a Markdown table.
import { baselineOf, type Case, type Timing } from './cases.ts';

/** For each case, what every round gave. */
export type Results = Map<Case, (Timing | Error)[]>;

const HEADINGS = ['model', 'device', 'library', 'ms a step', 'range', 'ratio', 'first step, ms', 'fallback ops'];

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

export const figure = (value: number): string => (value >= 99.95 ? value.toFixed(0) : value.toPrecision(3));

/** A case that failed in any round has no figures. */
function timingsOf(results: Results, job: Case): Timing[] | undefined {
  const rounds = results.get(job);
  return rounds?.every((round): round is Timing => !(round instanceof Error)) ? rounds : undefined;
}

function row(results: Results, job: Case): string[] {
  const names = [job.model, job.device, job.replicas ? `${job.library}, ${job.replicas} replicas` : job.library];
  const timings = timingsOf(results, job);
  if (!timings) return [...names, 'failed'];
  const times = timings.map(({ msPerStep }) => msPerStep);
  const baseline = timingsOf(results, baselineOf(job))?.map(({ msPerStep }) => msPerStep);
  const fallbackOps = new Set(timings.flatMap(({ fallbackOps }) => fallbackOps ?? []));
  return [
    ...names,
    figure(median(times)),
    `${figure(Math.min(...times))} to ${figure(Math.max(...times))}`,
    baseline ? (median(times) / median(baseline)).toFixed(2) : '',
    figure(median(timings.map(({ firstStepMs }) => firstStepMs))),
    job.library === 'lockstep' ? [...fallbackOps].join(', ') || 'none' : '',
  ];
}

export function resultsTable(results: Results): string {
  const rows = [...results.keys()].map((job) => row(results, job));
  const widths = HEADINGS.map((heading, column) =>
    Math.max(heading.length, ...rows.map((cells) => cells[column]?.length ?? 0)),
  );
  return [HEADINGS, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((cells) => `| ${widths.map((width, column) => (cells[column] ?? '').padEnd(width)).join(' | ')} |`)
    .join('\n');
}
