// Faults that show only after the user's line has run: when a launch is whole, or at debug level 2 when it runs.
import { describeShape } from '../../graph/nest.ts';
import { sizeOf } from '../../graph/node.ts';

/** An error with the call stack of `site`, and so with its line of the hook file. */
export function refusalAt(site: Error, message: string): Error {
  const error = new Error(message);
  error.stack = site.stack?.replace(/^Error$/m, () => String(error));
  return error;
}

export interface Check {
  tensor: { name: string; shape: number[] };
  writes: boolean;
  /** Absent for an index into the flat tensor. */
  axis?: number;
  line?: number;
}

/** Whether it has failed, and a coordinate at which it has. Threads that fail at once so cannot mix their reports. */
export const WORDS_PER_CHECK = 2;

export function problemIn(status: Int32Array, kernel: string, checks: Check[]): string | undefined {
  const failed = checks.findIndex((_, place) => status[WORDS_PER_CHECK * place] !== 0);
  if (failed < 0) return undefined;
  const { tensor, writes, axis, line } = checks[failed];
  const index = status[WORDS_PER_CHECK * failed + 1];
  const where =
    axis === undefined
      ? `the flat index ${index}, but it has ${sizeOf(tensor.shape)} elements`
      : `the index ${index} on axis ${axis}, but its shape is ${describeShape(tensor.shape)}`;
  const at = line === undefined ? '' : `, at line ${line},`;
  return `The kernel ${kernel}${at} ${writes ? 'stores to' : 'loads from'} ${tensor.name} out of bounds: at ${where}.`;
}
