// The accesses out of bounds that a kernel notes at debug level 2. Each check has two words of the status: whether it
// has failed, and a coordinate at which it has. Threads that fail at once so cannot mix their reports.
import { describeShape } from '../../graph/nest.ts';
import { sizeOf } from '../../graph/node.ts';

export interface Check {
  tensor: { name: string; shape: number[] };
  writes: boolean;
  /** Absent for an index into the flat tensor. */
  axis?: number;
  line?: number;
}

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
