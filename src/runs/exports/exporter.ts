import type { Ending, RunRequest } from '../../worker/protocol.ts';

/** What an export needs of the page or of the command line. */
export interface Exporter {
  /** Runs the run's hooks, which is running its code. */
  runHooks(request: RunRequest): Promise<Ending>;
  warn(text: string): void;
}

/** Its message is all that the user needs to see. */
export class ExportError extends Error {}

export async function exported(
  exporter: Exporter,
  request: RunRequest,
): Promise<Extract<Ending, { type: 'exported' }>> {
  const ending = await exporter.runHooks(request);
  if (ending.type === 'exported') return ending;
  throw new ExportError(ending.type === 'failed' ? ending.failure.message : 'The export was stopped.');
}
