// What every command that runs a hook file does around the run.
import type { Ending, Failure, RunEvent, RunRequest } from '../worker/protocol.ts';
import { CommandError, EXIT } from './exit.ts';
import { readHookFile } from './hook-file.ts';
import { watchForInterruption, type Interruption } from './interruption.ts';
import { readModelFiles } from './model-files.ts';
import type { Terminal } from './terminal.ts';

function failureError({ kind, message, hook, line }: Failure, path: string): CommandError {
  const inFile = hook !== undefined || line !== undefined;
  return new CommandError(inFile ? `${path}: ${message}` : message, kind === 'input' ? EXIT.badInput : EXIT.failed);
}

/** Throws if the run fails, unless the user has interrupted it. */
export async function runHookFile(
  path: string,
  { modelPath, ...request }: Pick<RunRequest, 'overrides' | 'stopAtStep' | 'check'> & { modelPath?: string },
  terminal: Terminal,
  onEvents: (events: RunEvent[]) => void,
): Promise<Ending> {
  const { source, warning } = await readHookFile(path);
  if (warning) terminal.print(`warning: ${path}: ${warning}`);
  const model = modelPath === undefined ? undefined : await readModelFiles(modelPath);

  // Playwright takes half a second to load, which help and a wrong flag need not wait for.
  const { withRunner } = await import('./headless.ts');
  const signal = watchForInterruption();
  signal.addEventListener('abort', () => {
    const { exitCode, message } = signal.reason as Interruption;
    process.exitCode = exitCode;
    if (message) terminal.print(message);
  });

  const whole: RunRequest = { ...request, source, model, predictions: false, checkpoints: false };
  const ending = await withRunner((run) => run(whole, { signal, onEvents }).finally(() => terminal.eraseFoot()));
  if (ending.type !== 'failed') return ending;
  if (!signal.aborted) throw failureError(ending.failure, path);
  // The interruption has set the exit code, and says whether to speak.
  if ((signal.reason as Interruption).message) terminal.print(ending.failure.message);
  return ending;
}
