// Two measurements that are compared.
import { figure, median } from '../../src/benchmark/figures.ts';
import { alternate } from '../../src/benchmark/rounds.ts';

/** The second one's median time over the first one's, in alternating rounds, and both times in words. */
export async function compareTimes<Job>(
  jobs: [Job, Job],
  rounds: number,
  time: (job: Job) => Promise<number>,
): Promise<{ ratio: number; both: string }> {
  const times = new Map(jobs.map((job) => [job, [] as number[]]));
  for (const { job } of alternate(jobs, rounds)) times.get(job)!.push(await time(job));
  const [first, second] = [...times.values()].map(median);
  return { ratio: second / first, both: `${figure(first)} and ${figure(second)} ms` };
}
