// Gets back the variables as they were before a recent step. The device updates them in place and runs ahead of the
// host, so this keeps a copy now and then, with the steps since, and takes those steps again. They repeat bit for bit.
import type { Values } from '../../graph/node.ts';
import type { HostBatch } from '../tracing/feeds.ts';
import type { DeviceVariables } from '../variables.ts';

/** A copy costs less than a step's own update, so one in this many steps is lost in the noise. */
const MOST_STEPS = 32;
const MOST_BATCH_BYTES = 1 << 25;

interface Stretch {
  first: number;
  variables: Promise<Map<string, Values>>;
  /** How often eager code had changed variables by then. */
  writes: number;
  steps: (() => Promise<unknown>)[];
  bytes: number;
}

export class Journal {
  private readonly variables: DeviceVariables;
  private stretches: Stretch[] = [];

  constructor(variables: DeviceVariables) {
    this.variables = variables;
  }

  /** Called just before a step starts. It does not wait for the device. */
  note(step: number, batch: HostBatch, again: () => Promise<unknown>): void {
    const { writes, deviceIsAhead } = this.variables;
    let open = this.stretches.at(-1);
    const full = !open || open.steps.length >= MOST_STEPS || open.bytes >= MOST_BATCH_BYTES;
    // While the device is not ahead, the host has a copy already.
    if (!open || full || !deviceIsAhead || open.writes !== writes) {
      open = { first: step, variables: this.variables.snapshot(), writes, steps: [], bytes: 0 };
      open.variables.catch(() => {});
      this.stretches.push(open);
    }
    open.steps.push(again);
    for (const { byteLength } of batch.values) open.bytes += byteLength;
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
