// Gets back the variables as they were before a recent step. The device updates them in place and runs ahead of the
// host, so this keeps a copy now and then, with the steps since, and takes those steps again. They repeat bit for bit.
import type { Values } from '../../graph/node.ts';
import type { CompiledStep } from '../compiled.ts';
import type { HostBatch } from '../tracing/feeds.ts';
import type { DeviceVariables } from '../variables.ts';

/**
 * A copy costs about as much as a step of a small model. So one serves for this many steps and this much time, which
 * is also what it takes to get back to a step.
 */
const LEAST_STEPS = 32;
const LEAST_MS = 1000;

/** A copy is taken sooner where the steps hold on to this much. */
const MOST_BATCH_BYTES = 1 << 25;
const MOST_TRACES = 32;

type Step = Pick<CompiledStep<unknown>, 'again' | 'anatomy'>;

interface Stretch {
  first: number;
  variables: Promise<Map<string, Values>>;
  /** How often eager code had changed variables by then. */
  writes: number;
  steps: (() => Promise<unknown>)[];
  beganAt: number;
  bytes: number;
  /** Each trace has an anatomy of its own. */
  traces: Set<Step['anatomy']>;
}

const isFull = ({ steps, beganAt, bytes, traces }: Stretch): boolean =>
  (steps.length >= LEAST_STEPS && performance.now() - beganAt >= LEAST_MS) ||
  bytes >= MOST_BATCH_BYTES ||
  traces.size >= MOST_TRACES;

export class Journal {
  private readonly variables: DeviceVariables;
  private stretches: Stretch[] = [];

  constructor(variables: DeviceVariables) {
    this.variables = variables;
  }

  /** Called just before a step starts. It does not wait for the device. */
  note(step: number, batch: HostBatch, { again, anatomy }: Step): void {
    const { writes, deviceIsAhead } = this.variables;
    let open = this.stretches.at(-1);
    // While the device is not ahead, the host has a copy already.
    if (!open || isFull(open) || !deviceIsAhead || open.writes !== writes) {
      const variables = this.variables.snapshot();
      open = { first: step, variables, writes, steps: [], beganAt: performance.now(), bytes: 0, traces: new Set() };
      open.variables.catch(() => {});
      this.stretches.push(open);
    }
    open.steps.push(again);
    open.bytes += batch.bytes;
    open.traces.add(anatomy);
  }

  /** Nobody will ask for this step or an earlier one. */
  forget(step: number): void {
    while (this.stretches.length > 1 && this.stretches[1].first <= step + 1) this.stretches.shift();
  }

  clear(): void {
    this.stretches = [];
  }

  /** No step may be under way. The device is left as it was found. */
  async variablesBefore(step: number): Promise<Map<string, Values>> {
    const { first, variables, steps } = this.stretches.findLast((stretch) => stretch.first <= step)!;
    if (first === step) return variables;
    const present = await this.variables.snapshot();
    try {
      this.variables.overwrite(await variables);
      for (const again of steps.slice(0, step - first)) await again();
      return await this.variables.snapshot();
    } finally {
      this.variables.overwrite(present);
    }
  }
}
