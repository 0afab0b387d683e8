// Times Lockstep's step, in an ordinary run of its worker.
import type { Ending, RunEvent, RunRequest, Settings, Summary } from '../worker/protocol.ts';
import { BATCH_SIZE, LEAST_TIMED_STEPS, productsOf, WARM_UP_STEPS } from './cases.ts';
import type { Case, Length, Timing } from './cases.ts';

/** Takes a run to its end, or until the signal stops it. */
export type Runner = (
  request: RunRequest,
  options: { signal: AbortSignal; onEvents(events: RunEvent[]): void },
) => Promise<Ending>;

/** Gives values to the constants that a hook file only declares. */
export const withConstants = (source: string, constants: Record<string, number>): string =>
  `const { ${Object.keys(constants).join(', ')} } = ${JSON.stringify(constants)}; ${source}`;

/** No validation comes between the steps, and no short batch needs compiling. */
export const STEADY = { batchSize: BATCH_SIZE, replicas: 1, dropRemainder: true, validateEvery: 1e9 };

/** A step that no run reaches. */
export const ENDLESS = 1e9;

/** A run as the command line makes it. */
export const requestFor = (source: string, overrides: Partial<Settings>, stopAtStep: number): RunRequest => ({
  source,
  overrides: { ...STEADY, ...overrides },
  stopAtStep,
  predictions: false,
  checkpoints: false,
});

export interface TimedRun extends Summary {
  msPerStep: number;
  firstStepMs: number;
  started: Extract<RunEvent, { type: 'started' }>;
}

export async function timeRun(
  run: Runner,
  source: string,
  overrides: Partial<Settings>,
  length: Length,
): Promise<TimedRun> {
  const enough = new AbortController();
  let started!: TimedRun['started'];
  let warmSince: number | undefined;
  function hear(event: RunEvent): void {
    if (event.type === 'started') started = event;
    if (event.type !== 'step' || event.step < WARM_UP_STEPS || !('ms' in length)) return;
    warmSince ??= performance.now();
    if (event.step >= WARM_UP_STEPS + LEAST_TIMED_STEPS && performance.now() - warmSince >= length.ms) enough.abort();
  }
  const stopAtStep = 'steps' in length ? WARM_UP_STEPS + length.steps : ENDLESS;
  const ending = await run(requestFor(source, overrides, stopAtStep), {
    signal: enough.signal,
    onEvents: (events) => events.forEach(hear),
  });
  if (ending.type !== 'done') throw new Error(ending.type === 'failed' ? ending.failure.message : 'Nothing trained.');
  const { msPerStep, firstStepMs } = ending.summary;
  if (msPerStep === null || firstStepMs === null) throw new Error('The run ended before a step was timed.');
  return { ...ending.summary, msPerStep, firstStepMs, started };
}

/** `hooks` is the text of the case's hook file. */
export async function timeLockstep(run: Runner, hooks: string, job: Case, length: Length): Promise<Timing> {
  const { device, replicas = 1, size } = job;
  const source = size ? withConstants(hooks, { SIZE: size, PRODUCTS: productsOf(size) }) : hooks;
  const { msPerStep, firstStepMs, fallbackOps, started } = await timeRun(run, source, { device, replicas }, length);
  return { msPerStep, firstStepMs, fallbackOps, parameters: started.parameters };
}
