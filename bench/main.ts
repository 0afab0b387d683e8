// `npm run bench`: times Lockstep's training step beside those of its peers, and what keeping runs and reading files cost.
import { program } from 'commander';
import { wholeNumber } from '../src/cli/flags.ts';
import { BATCH_SIZE, nameOf, selectCases, type Case } from './cases.ts';
import { dataReport } from './data.ts';
import { buildPeers, describeMachine, measure } from './measure.ts';
import { numericsReport } from './numerics.ts';
import { precisionReport } from './precision.ts';
import { storageReport } from './storage.ts';
import { figure, resultsTable, type Results } from './table.ts';

interface Flags {
  rounds: number;
  steps?: number;
}

async function runRounds(cases: Case[], { rounds, steps }: Flags): Promise<Results> {
  const results: Results = new Map(cases.map((job) => [job, []]));
  for (let round = 1; round <= rounds; round++) {
    // Every other round runs backwards, so that a machine that slows down as it goes favours nobody.
    for (const job of round % 2 === 1 ? cases : cases.toReversed()) {
      const result = await measure({ ...job, steps: steps ?? job.steps }).catch((error: Error) => error);
      results.get(job)?.push(result);
      if (result instanceof Error) process.exitCode = 1;
      const outcome = result instanceof Error ? `failed: ${result.message}` : `${figure(result.msPerStep)} ms`;
      console.error(`round ${round}/${rounds}  ${nameOf(job).padEnd(24)}${outcome}`);
    }
  }
  return results;
}

async function timeSteps(cases: Case[], flags: Flags): Promise<void> {
  console.log(`\nBatch size: ${BATCH_SIZE}\n\n${resultsTable(await runRounds(cases, flags))}\n`);
  console.log("A ratio is the row's time over Lockstep's on one replica, for its model and device.");
}

/** What is measured beside the step. Its name is its filter. */
const REPORTS = new Map([
  ['numerics', numericsReport],
  ['precision', precisionReport],
  ['storage', storageReport],
  ['data', dataReport],
]);

async function bench(filters: string[], flags: Flags): Promise<void> {
  const ofSteps = filters.filter((filter) => !REPORTS.has(filter));
  const cases = ofSteps.length > 0 || filters.length === 0 ? selectCases(ofSteps) : [];
  await buildPeers();
  console.log(`${await describeMachine()}\nTimes are medians of ${flags.rounds} rounds.`);
  if (cases.length > 0) await timeSteps(cases, flags);
  for (const [name, report] of REPORTS) {
    if (filters.length === 0 || filters.includes(name)) console.log(`\n${await report(flags.rounds)}`);
  }
}

// Playwright removes its browser and the profile on an exit, but not on a death by signal.
process.on('SIGINT', () => process.exit(130));

await program
  .name('npm run bench --')
  .argument(
    '[filters...]',
    'time only the cases that have all the words of a filter, as in cnn:cpu, jax-js, numerics, precision, storage or data',
  )
  .option('--rounds <n>', 'how often to time each case', wholeNumber(1), 3)
  .option('--steps <n>', "the steps to time, in place of each case's own number", wholeNumber(1))
  .action(bench)
  .parseAsync()
  .catch((error: Error) => program.error(`error: ${error.message}`));
