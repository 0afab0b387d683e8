// `npm run bench`: times Lockstep's training step beside those of its peers, and what keeping runs and reading files cost.
import { program } from 'commander';
import { nameOf, selectCases, USUAL_LENGTH, type Case } from '../src/benchmark/cases.ts';
import { figure, markdownOf, type Table } from '../src/benchmark/figures.ts';
import { alternate, problemOf, type Results } from '../src/benchmark/rounds.ts';
import { matmulTable, stepTable } from '../src/benchmark/table.ts';
import { stepTargets, targetTable } from '../src/benchmark/targets.ts';
import { wholeNumber } from '../src/cli/flags.ts';
import { chartsReport } from './charts.ts';
import { dataReport } from './data.ts';
import { isOfLimits, measureLimits, selectLimits } from './limits/limits.ts';
import { buildPeers, describeMachine, measure } from './measure.ts';
import { numericsReport } from './numerics.ts';
import { precisionReport } from './precision.ts';
import { findPyTorch } from './pytorch.ts';
import { storageReport } from './storage.ts';

interface Flags {
  rounds: number;
  steps?: number;
}

function print(table: Table): void {
  if (table.rows.length > 0) console.log(`\n${markdownOf(table)}`);
}

/** Leaves out PyTorch's cases where there is none. */
async function available(cases: Case[]): Promise<Case[]> {
  const others = cases.filter(({ library }) => library !== 'pytorch');
  if (others.length === cases.length) return cases;
  const found = await findPyTorch();
  console.log(`PyTorch: ${found ?? 'no Python on PATH imports torch, so its rows are left out'}`);
  return found ? cases : others;
}

async function timeSteps(cases: Case[], { rounds, steps }: Flags): Promise<Results> {
  const results: Results = new Map(cases.map((job) => [job, []]));
  for (const { job, round } of alternate(cases, rounds)) {
    const result = await measure(job, steps ? { steps } : USUAL_LENGTH).catch((error: Error) => error);
    results.get(job)!.push(result);
    const problem = problemOf(results, job);
    if (problem !== undefined) process.exitCode = 1;
    const outcome = result instanceof Error || problem ? `failed: ${problem}` : `${figure(result.msPerStep)} ms`;
    console.error(`round ${round}/${rounds}  ${nameOf(job).padEnd(30)}${outcome}`);
  }
  return results;
}

/** What is measured beside the step. Its name is its filter. */
const REPORTS = new Map([
  ['numerics', numericsReport],
  ['precision', precisionReport],
  ['storage', storageReport],
  ['charts', chartsReport],
  ['data', dataReport],
]);

async function bench(filters: string[], flags: Flags): Promise<void> {
  const ofSteps = filters.filter((filter) => !REPORTS.has(filter) && !isOfLimits(filter));
  const limits = selectLimits(filters);
  const chosen = ofSteps.length > 0 || filters.length === 0 ? selectCases(ofSteps) : [];
  await buildPeers();
  console.log(await describeMachine());
  const cases = await available(chosen);
  console.log(`Times are medians of ${flags.rounds} rounds.`);
  const results = await timeSteps(cases, flags);
  print(stepTable(results));
  print(matmulTable(results));
  for (const [name, report] of REPORTS) {
    if (filters.length === 0 || filters.includes(name)) console.log(`\n${await report(flags.rounds)}`);
  }
  print(targetTable([...stepTargets(results), ...(await measureLimits(limits, flags.rounds))]));
}

// Playwright removes its browser and the profile on an exit, but not on a death by signal.
process.on('SIGINT', () => process.exit(130));

await program
  .name('npm run bench --')
  .argument(
    '[filters...]',
    'time only the cases that have all the words of a filter, as in cnn:cpu, jax-js, targets, limits, limits:memory, numerics, precision, storage, charts or data',
  )
  .option('--rounds <n>', 'how often to time each case', wholeNumber(1), 3)
  .option('--steps <n>', 'the steps to time, in place of two seconds of them', wholeNumber(1))
  .action(bench)
  .parseAsync()
  .catch((error: Error) => program.error(`error: ${error.message}`));
