// The page's end of a run.
import { startWorker } from './link.ts';
import type { RunEvent, RunRequest } from './protocol.ts';
import { Supervisor, type RunHandle } from './supervisor.ts';

export { startInspection, type Inspection } from './inspection.ts';
export type { ToReader } from './reader.ts';
export { readInWorker } from './reading.ts';
export type { Edit, RunHandle } from './supervisor.ts';

/** Events come in batches, and the very last is an `Ending`. */
export function startRun(request: RunRequest, onEvents: (events: RunEvent[]) => void): RunHandle {
  const supervisor = new Supervisor(request, onEvents, startWorker);
  return { send: (command) => supervisor.send(command), edit: (edit) => supervisor.edit(edit) };
}
