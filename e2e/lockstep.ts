// Runs the built command line as a user does: in a folder outside the checkout, on a hook file that lies there.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import manifest from '../package.json' with { type: 'json' };

const BIN = fileURLToPath(new URL(`../${manifest.bin.lockstep}`, import.meta.url));

export interface Line {
  type: string;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the tests say what each field should be
  [field: string]: any;
}

export interface Options {
  /** Written to the folder that the command runs in. */
  files?: Record<string, string | Uint8Array>;
  env?: NodeJS.ProcessEnv;
  /** A folder that outlives the command. Without one, it has a temporary folder. */
  cwd?: string;
}

/** Starts `lockstep`, for a test that acts on it while it runs. */
export function start(args: string[], { files = {}, env = {}, cwd }: Options = {}) {
  const folder = cwd ?? mkdtempSync(join(tmpdir(), 'lockstep test '));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  // Playwright forces colour on its workers, and a user's shell does not.
  const child = spawn(process.execPath, [BIN, ...args], {
    cwd: folder,
    env: { ...process.env, FORCE_COLOR: undefined, ...env },
  });
  const printed = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (printed.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (printed.stderr += text));

  // A test that fails or times out must not leave a run going.
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  const ended = once(child, 'close').then(([code]) => {
    process.off('exit', kill);
    if (!cwd) rmSync(folder, { recursive: true });
    return { code: code as number | null, ...printed };
  });
  return { child, printed, ended };
}

/** Throws if any line is not JSON. */
export function parseLines(stdout: string): Line[] {
  return stdout === ''
    ? []
    : stdout
        .replace(/\n$/, '')
        .split('\n')
        .map((line) => JSON.parse(line));
}

/** Runs `lockstep` to its end in `cwd`. `words` are parted by spaces. */
export async function lockstep(cwd: string, words: string, options: Options = {}) {
  const result = await start(words.split(' '), { ...options, cwd }).ended;
  return { ...result, ofType: (type: string) => parseLines(result.stdout).filter((line) => line.type === type) };
}

/** `lockstep train hooks.ts --json`, with `source` as the hook file. */
export async function train(source: string | Uint8Array, flags: string[] = [], env: NodeJS.ProcessEnv = {}) {
  const result = await start(['train', 'hooks.ts', '--json', ...flags], { files: { 'hooks.ts': source }, env }).ended;
  const lines = parseLines(result.stdout);
  return { ...result, lines, ofType: (type: string) => lines.filter((line) => line.type === type) };
}
