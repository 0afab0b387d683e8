// Times a peer's step in the way that Lockstep times its own. It runs in the peer's worker.
import { BATCH_SIZE, LEAST_TIMED_STEPS, WARM_UP_STEPS, type Case, type Length, type Timing } from '../cases.ts';

export interface Peer {
  parameters: number;
  /** Uploads a batch and steps on it, `steps` times. Gives the last loss once the device has finished the update. */
  train(steps: number): Promise<number>;
}

export const uniform = (size: number, least: number, most: number): Float32Array<ArrayBuffer> =>
  new Float32Array(size).map(() => least + (most - least) * Math.random());

/** Each row adds up to 1, and so does each row of a product of any number of them. */
export function shares(rows: number, size: number): Float32Array<ArrayBuffer> {
  const values = uniform(rows * size, 0, 1);
  for (let start = 0; start < values.length; start += size) {
    const row = values.subarray(start, start + size);
    const sum = row.reduce((total, value) => total + value);
    row.set(row.map((value) => value / sum));
  }
  return values;
}

export const randomIds = (size: number, classes: number): Int32Array<ArrayBuffer> =>
  Int32Array.from(uniform(size, 0, classes - 1e-3));

/** One batch that is ready in memory spares a peer the shuffling and decoding that Lockstep's figure includes. */
export const IMAGES = { pixels: uniform(BATCH_SIZE * 28 * 28, 0, 1), labels: randomIds(BATCH_SIZE, 10) };

async function time({ train, parameters }: Peer, job: Case, length: Length): Promise<Timing> {
  const losses: number[] = [];
  async function millisecondsFor(steps: number): Promise<number> {
    const start = performance.now();
    losses.push(await train(steps));
    return performance.now() - start;
  }

  const firstStepMs = await millisecondsFor(1);
  let msPerStep = (await millisecondsFor(WARM_UP_STEPS - 1)) / (WARM_UP_STEPS - 1);
  let [ms, steps] = [0, 0];
  do {
    const more = 'steps' in length ? length.steps : Math.ceil((length.ms - ms) / msPerStep);
    const taken = 'steps' in length ? more : Math.max(more, LEAST_TIMED_STEPS);
    ms += await millisecondsFor(taken);
    msPerStep = ms / (steps += taken);
  } while ('ms' in length && ms < 0.9 * length.ms);

  // A WebGPU kernel that fails gives zeros, and takes no time. The "loss" of a matmul is a row's mean sum.
  const [first, last] = [losses[0], losses.at(-1)!];
  if (job.model === 'matmul' ? !(Math.abs(last - 1) < 0.01) : !(last > 0 && last < first))
    throw new Error(`${job.library} does not compute ${job.model}: its loss goes from ${first} to ${last}.`);
  return { firstStepMs, msPerStep, parameters };
}

/** Makes this worker answer `timePeer`. */
export function serve(prepare: (job: Case) => Promise<Peer>): void {
  onmessage = ({ data: [job, length] }: MessageEvent<[Case, Length]>) =>
    prepare(job)
      .then((peer) => time(peer, job, length))
      .then((timing) => postMessage(timing), reportError);
}
