// What the look for NaN and the layer statistics cost of the reference CNN's step.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'vite';
import { BUILT_SITE } from '../src/cli/server.ts';
import { BATCH_SIZE, type Device } from '../src/benchmark/cases.ts';
import { figure, median } from '../src/benchmark/figures.ts';
import { withPlayers } from './turns.ts';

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

/** The first turns are not counted, for the statistics compile then. The rest are long enough to hold a sample. */
const TURNS: Record<Device, { ms: number; uncounted: number; counted: number }> = {
  cpu: { ms: 400, uncounted: 5, counted: 16 },
  webgpu: { ms: 1200, uncounted: 2, counted: 14 },
};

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

const percent = (ratio: number): string => `${ratio < 1 ? '' : '+'}${(100 * (ratio - 1)).toFixed(1)}%`;

/** Each variant's milliseconds a step, over all of its counted turns, and the samples in those. */
function round(device: Device): Promise<{ ms: number; samples: number }[]> {
  const { ms, uncounted, counted } = TURNS[device];
  // Neither a validation nor a short batch's compiling comes between the steps.
  const overrides = { device, batchSize: BATCH_SIZE, dropRemainder: true, validateEvery: 1e9, epochs: 1e3 };
  const runs = VARIANTS.map(({ site, layers }) => ({
    site,
    request: { source: CNN, overrides, layers, predictions: false, checkpoints: false },
  }));
  return withPlayers(runs, async (players) => {
    const totals = players.map(() => ({ ms: 0, steps: 0 }));
    for (let turn = -uncounted; turn < counted; turn++) {
      if (turn === 0) for (const { events } of players) events.length = 0;
      for (const at of turn % 2 ? [...players.keys()].reverse() : players.keys()) {
        const taken = await players[at].turn(ms);
        if (turn >= 0) totals[at] = { ms: totals[at].ms + taken.ms, steps: totals[at].steps + taken.steps };
      }
    }
    return players.map(({ events }, at) => ({
      ms: totals[at].ms / totals[at].steps,
      samples: events.filter(({ type }) => type === 'layers').length,
    }));
  });
}

/** Each round has new browsers, for two that do the same can differ by 3% as long as they live. */
async function costsOn(device: Device, count: number): Promise<string> {
  const rounds: Awaited<ReturnType<typeof round>>[] = [];
  while (rounds.length < count) rounds.push(await round(device));
  const rows = VARIANTS.map(({ name, layers }, at) => {
    const ratios = rounds.map((each) => each[at].ms / each[0].ms);
    const samples = rounds.reduce((total, each) => total + each[at].samples, 0);
    if (layers && samples === 0) throw new Error('The runs gave no layer statistics.');
    const parts = [
      `${figure(median(rounds.map((each) => each[at].ms)))} ms a step`,
      at > 0 && `${percent(median(ratios))} (${ratios.map(percent).join(', ')})`,
      layers && `${samples} samples`,
    ];
    return `  ${name}: ${parts.filter(Boolean).join(', ')}`;
  });
  return [`The CNN on ${device}:`, ...rows].join('\n');
}

export async function numericsReport(rounds: number): Promise<string> {
  await buildBare();
  return `${await costsOn('cpu', rounds)}\n${await costsOn('webgpu', rounds)}`;
}
