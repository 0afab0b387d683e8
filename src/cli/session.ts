// What every command that runs hooks does around the run.
import type { Ending, RunRequest } from '../worker/protocol.ts';
import { CommandError, EXIT } from './exit.ts';
import type { RunOptions } from './headless.ts';
import { readHookFile } from './hook-file.ts';
import { watchForInterruption, type Interruption } from './interruption.ts';
import type { Terminal } from './terminal.ts';

export async function readSource(path: string, terminal: Terminal): Promise<string> {
  const { source, warning } = await readHookFile(path);
  if (warning) terminal.print(`warning: ${path}: ${warning}`);
  return source;
}

/** Gives the run's last event, or nothing if it failed as the user interrupted it. */
export async function runHooks(
  request: RunRequest,
  terminal: Terminal,
  options: Omit<RunOptions, 'signal'>,
): Promise<Ending | undefined> {
  // Playwright takes half a second to load, which help and a wrong flag need not wait for.
  const { withRunner } = await import('./headless.ts');
  const signal = watchForInterruption();
  signal.addEventListener('abort', () => {
    const { exitCode, message } = signal.reason as Interruption;
    process.exitCode = exitCode;
    if (message) terminal.print(message);
  });

  const ending = await withRunner((run) => run(request, { ...options, signal }).finally(() => terminal.eraseFoot()));
  if (ending.type !== 'failed' || !signal.aborted) return ending;
  // The interruption has set the exit code, and says whether to speak.
  if ((signal.reason as Interruption).message) terminal.print(ending.failure.message);
  return undefined;
}

/** `path` is where the hooks came from. */
export function throwIfFailed(ending: Ending | undefined, path: string): void {
  if (ending?.type !== 'failed') return;
  const { kind, message, hook, line } = ending.failure;
  const inFile = hook !== undefined || line !== undefined;
  throw new CommandError(inFile ? `${path}: ${message}` : message, kind === 'input' ? EXIT.badInput : EXIT.failed);
}
