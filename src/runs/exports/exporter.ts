import type { Ending, RunRequest } from '../../worker/protocol.ts';

/** What an export needs of the page or of the command line. */
export interface Exporter {
  /** Runs the run's hooks, which is running its code. */
  runHooks(request: RunRequest): Promise<Ending>;
  warn(text: string): void;
}

/** Its message is all that the user needs to see. */
export class ExportError extends Error {}
