// What the page shows and copies.
import { nameOf } from '../../benchmark/cases.ts';
import { markdownOf, type Table } from '../../benchmark/figures.ts';
import type { Machine } from '../../benchmark/machine.ts';
import { problemOf, type Results } from '../../benchmark/rounds.ts';
import { matmulTable, stepTable } from '../../benchmark/table.ts';
import { stepTargets, targetTable } from '../../benchmark/targets.ts';
import { counted } from '../wording.ts';

export const factsOf = ({ adapter, threads }: Machine): [name: string, value: string][] => [
  ['WebGPU adapter', adapter ?? 'none'],
  ['Threads', crossOriginIsolated ? String(threads) : '1, since this page is not cross-origin isolated'],
  ['Browser', navigator.userAgent],
];

export function tablesOf(results: Results): Table[] {
  const failures = [...results.keys()].flatMap((job) => {
    const problem = problemOf(results, job);
    return problem === undefined ? [] : [[nameOf(job), problem.split('\n')[0].replaceAll('|', '/')]];
  });
  return [
    stepTable(results),
    matmulTable(results),
    targetTable(stepTargets(results, { cached: true })),
    { title: 'Failures', headings: ['case', 'why'], rows: failures },
  ].filter(({ rows }) => rows.length > 0);
}

export function methodOf(rounds: number, whole: boolean): string {
  const times = `Times are medians of ${counted(rounds, 'round')}${whole ? '' : ', of which not all are complete'}.`;
  return `${times} The browser may have kept compiled code from earlier, which shortens a first step.`;
}

export function markdownReport(machine: Machine, method: string, tables: Table[]): string {
  const facts = factsOf(machine).map(([name, value]) => `- ${name}: ${value}`);
  return `${["## Lockstep's benchmark", facts.join('\n'), method, ...tables.map(markdownOf)].join('\n\n')}\n`;
}
