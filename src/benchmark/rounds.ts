// The order of the measurements, and what they gave.
import { baselineOf, type Case, type Timing } from './cases.ts';
import { median } from './figures.ts';

/** Every other round runs backwards, so that a machine that slows down as it goes favours nobody. */
export const alternate = <Job>(jobs: Job[], rounds: number): { job: Job; round: number }[] =>
  Array.from({ length: rounds }, (_, at) =>
    (at % 2 ? jobs.toReversed() : jobs).map((job) => ({ job, round: at + 1 })),
  ).flat();

/** For each case, what every round has given so far. */
export type Results = Map<Case, (Timing | Error)[]>;

/** Why a case has no figures, if it failed in any round, or trained another model than Lockstep did. */
export function problemOf(results: Results, job: Case): string | undefined {
  const rounds = results.get(job) ?? [];
  const failure = rounds.find((round) => round instanceof Error);
  if (failure) return failure.message;
  const [own, expected] = [rounds[0], results.get(baselineOf(job))?.[0]].map((round) =>
    round instanceof Error ? undefined : round?.parameters,
  );
  if (own && expected && own !== expected) return `Its model has ${own} parameters, but Lockstep's has ${expected}.`;
}

export const timingsOf = (results: Results, job: Case): Timing[] =>
  problemOf(results, job) === undefined ? ((results.get(job) ?? []) as Timing[]) : [];

/** The median over the rounds. It is NaN for a case without figures. */
export const typical = (results: Results, job: Case, what: 'msPerStep' | 'firstStepMs' = 'msPerStep'): number =>
  median(timingsOf(results, job).map((timing) => timing[what]));
