// What the look for NaN and the layer statistics cost of the reference CNN's step.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'vite';
import { BUILT_SITE } from '../src/cli/server.ts';
import { BATCH_SIZE, type Device } from './cases.ts';
import { figure, median } from './table.ts';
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

/** The first turns are not counted, for the statistics compile then. A round is `turns` turns of each variant. */
const TURNS: Record<Device, { ms: number; uncounted: number; turns: number }> = {
  cpu: { ms: 400, uncounted: 5, turns: 20 },
  webgpu: { ms: 1200, uncounted: 6, turns: 10 },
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

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

/** The mean of the turns' ratios, so that the few turns with a sample count in full, and its standard error. */
function costOf(times: number[], bare: number[]): string {
  const logs = times.map((time, turn) => Math.log(time / bare[turn]));
  const mean = logs.reduce((sum, each) => sum + each) / logs.length;
  const variance = logs.reduce((sum, each) => sum + (each - mean) ** 2, 0) / (logs.length - 1);
  return `${percent(Math.expm1(mean))} ± ${percent(Math.sqrt(variance / logs.length))} more`;
}

function costsOn(device: Device, rounds: number): Promise<string> {
  const { ms, uncounted, turns } = TURNS[device];
  // Neither a validation nor a short batch's compiling comes between the steps.
  const overrides = { device, batchSize: BATCH_SIZE, dropRemainder: true, validateEvery: 1e9, epochs: 1e3 };
  const runs = VARIANTS.map(({ site, layers }) => ({
    site,
    request: { source: CNN, overrides, layers, predictions: false, checkpoints: false },
  }));
  return withPlayers(runs, async (players) => {
    const times = players.map((): number[] => []);
    for (let turn = -uncounted; turn < rounds * turns; turn++) {
      if (turn === 0) for (const { events } of players) events.length = 0;
      for (const at of turn % 2 ? [...players.keys()].reverse() : players.keys()) {
        const taken = await players[at].turn(ms);
        if (turn >= 0) times[at].push(taken.ms / taken.steps);
      }
    }
    const rows = VARIANTS.map(({ name, layers }, at) => {
      const samples = players[at].events.filter(({ type }) => type === 'layers').length;
      if (layers && samples === 0) throw new Error('The run gave no layer statistics.');
      const parts = [
        `${figure(median(times[at]))} ms a step`,
        at > 0 && costOf(times[at], times[0]),
        layers && `${samples} samples`,
      ];
      return `  ${name}: ${parts.filter(Boolean).join(', ')}`;
    });
    return [`The CNN on ${device}, in ${rounds * turns} turns of ${ms} ms each:`, ...rows].join('\n');
  });
}

export async function numericsReport(rounds: number): Promise<string> {
  await buildBare();
  return `${await costsOn('cpu', rounds)}\n${await costsOn('webgpu', rounds)}`;
}
