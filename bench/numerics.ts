// What the look for NaN and the layer statistics cost of the reference CNN's step.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'vite';
import { withRunner } from '../src/cli/headless.ts';
import { BUILT_SITE } from '../src/cli/server.ts';
import type { RunEvent } from '../src/worker/protocol.ts';
import { BATCH_SIZE, type Device } from './cases.ts';
import { figure, median } from './table.ts';

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

const CNN = readFileSync(path('../src/recipes/fashion-cnn.ts'), 'utf8');
const BARE_SITE = path('../dist/bench-bare');

/** The product has no switch for detection, so the baseline is a build with these changes. */
const REMOVALS: [file: string, find: string, replacement: string][] = [
  ['src/loop/tracing/guard.ts', 'export const allFinite =', '$& () => tf.scalar(true), unused ='],
  ['src/loop/numerics/watch.ts', 'journal.note(', 'false && $&'],
];

const VARIANTS = [
  { name: 'with neither', site: BARE_SITE, layers: false },
  { name: 'with detection', site: BUILT_SITE, layers: false },
  { name: 'with detection and statistics', site: BUILT_SITE, layers: true },
];

/** The start is timed apart, for the statistics compile then, and their first samples come close together. */
const STEPS: Record<Device, { start: number; end: number }> = {
  cpu: { start: 500, end: 2000 },
  webgpu: { start: 80, end: 220 },
};

interface Timing {
  /** Milliseconds a step, after the start and over the whole run. */
  later: number;
  whole: number;
  samples: number;
  dispatches: number;
}

const withoutDetection = (): Plugin => ({
  name: 'lockstep:without-detection',
  enforce: 'pre',
  transform(code, id) {
    const [file, find, replacement] = REMOVALS.find(([each]) => id.endsWith(each)) ?? [];
    if (!find) return;
    if (!code.includes(find)) throw new Error(`${file} no longer has "${find}". Bring bench/numerics.ts up to date.`);
    return code.replace(find, replacement!);
  },
});

async function buildBare(): Promise<void> {
  // A file that has moved would otherwise go unnoticed.
  for (const [file] of REMOVALS) readFileSync(path(`../${file}`));
  await build({
    root: path('..'),
    logLevel: 'error',
    worker: { plugins: () => [withoutDetection()] },
    build: { outDir: BARE_SITE, emptyOutDir: true },
  });
}

async function time(device: Device, { site, layers }: (typeof VARIANTS)[number]): Promise<Timing> {
  const { start, end } = STEPS[device];
  const arrivals: { step: number; ms: number }[] = [];
  let samples = 0;
  const onEvents = (events: RunEvent[]): void => {
    samples += events.filter(({ type }) => type === 'layers').length;
    const last = events.findLast((event) => event.type === 'step');
    if (last && last.step >= start) arrivals.push({ step: last.step, ms: performance.now() });
  };
  // Neither a validation nor a short batch's compiling comes between the steps.
  const overrides = { device, batchSize: BATCH_SIZE, dropRemainder: true, validateEvery: end + 1 };
  const request = { source: CNN, overrides, stopAtStep: end, layers, predictions: false, checkpoints: false };
  const ending = await withRunner((run) => run(request, { onEvents }), site);
  if (ending.type !== 'done') throw new Error(`The run did not finish: ${JSON.stringify(ending)}`);
  if (layers && samples === 0) throw new Error('The run gave no layer statistics.');
  const [first, last] = [arrivals[0], arrivals.at(-1)!];
  const { msPerStep, dispatchesPerStep: dispatches } = ending.summary;
  return { later: (last.ms - first.ms) / (last.step - first.step), whole: msPerStep!, samples, dispatches };
}

async function costsOn(device: Device, rounds: number): Promise<string> {
  const timings = new Map(VARIANTS.map((variant) => [variant, [] as Timing[]]));
  for (let round = 0; round < rounds; round++) {
    for (const variant of round % 2 ? VARIANTS.toReversed() : VARIANTS)
      timings.get(variant)!.push(await time(device, variant));
  }
  const bare = timings.get(VARIANTS[0])!;
  const percent = (ratio: number): string => `${ratio < 1 ? '' : '+'}${(100 * (ratio - 1)).toFixed(1)}%`;
  const rows = [...timings].map(([{ name, layers }, own]) => {
    const cost = (key: 'later' | 'whole'): string => {
      const ratios = own.map((timing, round) => timing[key] / bare[round][key]);
      return `${percent(median(ratios))} (${percent(Math.min(...ratios))} to ${percent(Math.max(...ratios))})`;
    };
    const parts = [
      `${figure(median(own.map(({ later }) => later)))} ms and ${own[0].dispatches} dispatches a step`,
      ...(own === bare ? [] : [cost('later'), `${cost('whole')} with the start`]),
      ...(layers ? [`${median(own.map(({ samples }) => samples))} samples`] : []),
    ];
    return `  ${name}: ${parts.join(', ')}`;
  });
  return [`The CNN on ${device}, from step ${STEPS[device].start} to ${STEPS[device].end}:`, ...rows].join('\n');
}

export async function numericsReport(rounds: number): Promise<string> {
  await buildBare();
  return `${await costsOn('cpu', rounds)}\n${await costsOn('webgpu', rounds)}`;
}
