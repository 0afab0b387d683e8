// Takes one measurement. Each has a new browser, so that none finds the shaders or the garbage of another.
import { readFileSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { fileURLToPath } from 'node:url';
import { build } from 'vite';
import { HOOK_FILES, type Case, type Length, type Timing } from '../src/benchmark/cases.ts';
import { timeLockstep } from '../src/benchmark/lockstep.ts';
import { withPage, withRunner } from '../src/cli/headless.ts';
import { timePyTorch } from './pytorch.ts';

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

const BUILT_PEERS = path('../dist/bench');

export const hooksOf = (model: Case['model']): string => readFileSync(path(`../src/${HOOK_FILES[model]}`), 'utf8');

/** The project's own Vite config stays out of it, since that one patches TensorFlow.js. */
export async function buildPeers(): Promise<void> {
  await build({
    configFile: false,
    root: path('peers'),
    logLevel: 'error',
    worker: { format: 'es' },
    // TensorFlow.js starts its threads from the text of a function, which minifying breaks.
    build: { outDir: BUILT_PEERS, emptyOutDir: true, minify: false, target: 'esnext' },
  });
}

export function measure(job: Case, length: Length): Promise<Timing> {
  if (job.library === 'lockstep') return withRunner((run) => timeLockstep(run, hooksOf(job.model), job, length));
  if (job.library === 'pytorch') return timePyTorch(job, length);
  return withPage(BUILT_PEERS, 'index.html', (page) =>
    page.evaluate((asked) => window.timePeer(...asked), [job, length] as const),
  );
}

export function describeMachine(): Promise<string> {
  return withPage(BUILT_PEERS, 'index.html', async (page) => {
    const { adapter = 'none', threads } = await page.evaluate(() => window.askMachine());
    return [
      `Processor: ${cpus()[0]?.model.trim()}, ${threads} threads, ${Math.round(totalmem() / 2 ** 30)} GiB`,
      `WebGPU adapter: ${adapter}`,
      `Browser: Chromium ${page.context().browser()?.version()} on ${process.platform} ${process.arch}`,
    ].join('\n');
  });
}
