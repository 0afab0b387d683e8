// What the look for NaN and the layer statistics cost of the reference CNN's step. Two browsers that do the same can
// differ by 3%, and this machine's speed drifts by a tenth within a minute. So all that is compared lies in one run, a
// few steps apart: steps with and without detection take turns, and what is done only now and then shows as the
// time by which a few steps exceed those around them.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'vite';
import { BATCH_SIZE, type Device } from '../src/benchmark/cases.ts';
import { figure, median } from '../src/benchmark/figures.ts';
import { withRunner } from '../src/cli/headless.ts';
import type { RunEvent } from '../src/worker/protocol.ts';

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

const CNN = readFileSync(path('../src/recipes/fashion-cnn.ts'), 'utf8');
const SITE = path('../dist/bench-numerics');

/** The product has no switch for detection, and does not time each step, so this is a build with some changes. */
const CHANGES: [file: string, find: string, replacement: string][] = [
  [
    'src/loop/tracing/guard.ts',
    'export const allFinite =',
    '$& (...given) => (globalThis.bare ? tf.scalar(true) : checking(...given)), checking =',
  ],
  [
    'src/loop/loop.ts',
    'const step = run.step + 1;',
    '$& const bare = (globalThis.bare = step % 4 < 2); batch = { ...batch, form: batch.form + bare };',
  ],
  ['src/loop/loop.ts', "{ type: 'step',", '$& bare, at: performance.now(), copiedBefore: globalThis.copiedBefore,'],
  ['src/loop/numerics/journal.ts', 'this.stretches.push(open);', '$& globalThis.copiedBefore = step;'],
];

type TimedStep = Extract<RunEvent, { type: 'step' }> & { bare: boolean; at: number; copiedBefore: number };

/** The start is not counted, for the statistics compile then, and their samples come faster. */
const SECONDS: Record<Device, { uncounted: number; counted: number }> = {
  cpu: { uncounted: 6, counted: 14 },
  webgpu: { uncounted: 3, counted: 45 },
};

/** The steps that may feel a copy or a sample, and how many such stretches on either side they are held against. */
const STRETCH = 4;
const NEIGHBOURS = 3;

function changed(file: string, code: string): string {
  return CHANGES.filter(([each]) => file.endsWith(each)).reduce((text, [each, find, replacement]) => {
    if (!text.includes(find)) throw new Error(`${each} no longer has "${find}". Bring bench/numerics.ts up to date.`);
    return text.replace(find, replacement);
  }, code);
}

async function buildSite(): Promise<void> {
  // A file that has moved would otherwise go unnoticed.
  for (const [file] of CHANGES) readFileSync(path(`../${file}`));
  const plugin: Plugin = { name: 'lockstep:timed', enforce: 'pre', transform: (code, id) => changed(id, code) };
  await build({
    root: path('..'),
    logLevel: 'error',
    worker: { plugins: () => [plugin] },
    build: { outDir: SITE, emptyOutDir: true },
  });
}

/** The counted steps of one run, and those of them before which the layers were sampled. */
async function timeline(device: Device): Promise<{ steps: TimedStep[]; sampled: number[] }> {
  const { uncounted, counted } = SECONDS[device];
  const steps: TimedStep[] = [];
  const sampled: number[] = [];
  const stop = new AbortController();
  let began: number | undefined;
  function take(event: RunEvent): void {
    if (event.type === 'layers' && steps.length > 0) sampled.push(event.step);
    if (event.type !== 'step') return;
    const step = event as TimedStep;
    // By then both programs have compiled.
    if (step.step === STRETCH) began = step.at;
    const seconds = (step.at - (began ?? Infinity)) / 1000;
    if (seconds > uncounted) steps.push(step);
    if (seconds > uncounted + counted && sampled.length > 1 && step.step > sampled[1] + STRETCH) stop.abort();
    if (seconds > 10 * counted) stop.abort();
  }
  // Neither a validation nor a short batch's compiling comes between the steps.
  const overrides = {
    device,
    replicas: 1,
    batchSize: BATCH_SIZE,
    dropRemainder: true,
    validateEvery: 1e9,
    epochs: 1e3,
  };
  const request = { source: CNN, overrides, layers: true, predictions: false, checkpoints: false };
  const ending = await withRunner(
    (run) => run(request, { signal: stop.signal, onEvents: (events) => events.forEach(take) }),
    SITE,
  );
  if (ending.type !== 'done') throw new Error(`The run did not finish: ${JSON.stringify(ending)}`);
  if (sampled.length < 2) throw new Error('The run gave too few layer statistics.');
  return { steps, sampled };
}

/** The milliseconds of a step without detection, and the shares of that which each part adds. */
async function round(device: Device): Promise<Record<'ms' | 'checks' | 'copies' | 'statistics' | 'all', number>> {
  const { steps, sampled } = await timeline(device);
  const byNumber = new Map(steps.map((each) => [each.step, each]));
  /** Not a number where they are not all counted. */
  const msOf = (first: number, count: number): number =>
    (byNumber.get(first + count - 1)?.at ?? NaN) - (byNumber.get(first - 1)?.at ?? NaN);
  const typical = (values: number[]): number => median(values.filter(Number.isFinite));

  const bare = steps.filter((each) => each.bare).map(({ step }) => step);
  const partnerOf = (step: number): number => (byNumber.get(step + 1)?.bare ? step - 1 : step + 1);
  const ms = typical(bare.map((step) => msOf(step, 1)));
  const checks = typical(bare.map((step) => msOf(partnerOf(step), 1) / msOf(step, 1))) - 1;

  function shareOf(marked: number[]): number {
    const offsets = Array.from({ length: NEIGHBOURS }, (_, index) => STRETCH * (index + 1)).flatMap((by) => [-by, by]);
    const excess = (first: number): number =>
      msOf(first, STRETCH) - typical(offsets.map((by) => msOf(first + by, STRETCH)));
    const stepsApart = (marked.at(-1)! - marked[0]) / (marked.length - 1);
    return typical(marked.map((step) => excess(step - 1))) / (stepsApart * ms);
  }
  const copies = shareOf([...new Set(steps.map(({ copiedBefore }) => copiedBefore))]);
  const statistics = shareOf(sampled);
  return { ms, checks, copies, statistics, all: checks + copies + statistics };
}

const PARTS = {
  checks: 'the checks in the step',
  copies: 'the copies for a replay',
  statistics: 'the layer statistics',
  all: 'all together',
} as const;

const percent = (share: number): string => `${share < 0 ? '' : '+'}${(100 * share).toFixed(1)}%`;

async function costsOn(device: Device, count: number): Promise<string> {
  const rounds: Awaited<ReturnType<typeof round>>[] = [];
  while (rounds.length < count) rounds.push(await round(device));
  const rows = Object.entries(PARTS).map(([part, name]) => {
    const shares = rounds.map((each) => each[part as keyof typeof PARTS]);
    return `  ${name}: ${percent(median(shares))} (${shares.map(percent).join(', ')})`;
  });
  return [`The CNN on ${device}, ${figure(median(rounds.map(({ ms }) => ms)))} ms a step:`, ...rows].join('\n');
}

export async function numericsReport(rounds: number): Promise<string> {
  await buildSite();
  return `${await costsOn('cpu', rounds)}\n${await costsOn('webgpu', rounds)}`;
}
