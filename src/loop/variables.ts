// Keeps the variables of TensorFlow.js, which eager code sees, in step with their copies on the device.
import * as tf from '@tensorflow/tfjs';
import type { Device } from '../devices/device.ts';
import { describeSpec, tensorFrom } from '../graph/nest.ts';
import { asValues, type DType, type Values } from '../graph/node.ts';
import { traceable } from '../graph/tracer.ts';
import type { SavedTensor } from './events.ts';
import { Freezing } from './freezing.ts';
import { allVariables } from './model.ts';

export class DeviceVariables {
  /** Saved values whose variables have yet to be made, as an optimizer's slots are. */
  awaited = new Map<string, SavedTensor>();
  /** Whether a saved value that does not fit its variable is dropped. Otherwise it is an error. */
  lenient = false;
  freezing = new Freezing();
  /** Set by whoever runs a program that updates variables. */
  deviceIsAhead = false;
  /** How many values have been sent to the device. */
  writes = 0;
  private readonly device: Device;
  /** Each variable's data when both sides last agreed. An assignment changes `dataId`. */
  private readonly agreed = new Map<string, { dataId: object; values: Values; spec: string; dtype: DType }>();

  constructor(device: Device) {
    this.device = device;
  }

  /** Sends the variables that are new, or that eager code has assigned to. Gives true if a checkpoint has frozen any. */
  async push(): Promise<boolean> {
    const refrozen = this.freezing.restore();
    for (const variable of allVariables()) {
      const { name } = variable;
      if (this.lenient && describeSpec(this.awaited.get(name) ?? variable) !== describeSpec(variable))
        this.awaited.delete(name);
      const saved = this.awaited.get(name);
      const expected = saved ? describeSpec(saved) : this.agreed.get(name)?.spec;
      if (expected && expected !== describeSpec(variable)) {
        throw new Error(`The variable ${name} is ${describeSpec(variable)}, but was ${expected} earlier in this run.`);
      }
      if (saved) this.assign(variable, saved.values);
      this.awaited.delete(name);
      if (this.agreed.get(name)?.dataId === variable.dataId) continue;
      const values = asValues(await variable.data());
      this.device.write(name, values, traceable(variable.dtype));
      this.agree(variable, values);
      this.writes++;
    }
    return refrozen;
  }

  /** Brings eager code up to date, which waits for the device, and gives every variable's values. */
  async pull(): Promise<Map<string, Values>> {
    await this.push();
    const variables = allVariables();
    if (this.deviceIsAhead) {
      this.deviceIsAhead = false;
      const values = await this.device.read(variables.map(({ name }) => name));
      for (const [index, variable] of variables.entries()) {
        this.assign(variable, values[index]);
        this.agree(variable, values[index]);
      }
    }
    return new Map(variables.map(({ name }) => [name, this.agreed.get(name)!.values]));
  }

  /** What the device holds once the steps under way have ended. Later steps need not wait for it. */
  async snapshot(): Promise<Map<string, Values>> {
    const names = [...this.agreed.keys()];
    const agreed = names.map((name) => this.agreed.get(name)!.values);
    const values = this.deviceIsAhead ? await this.device.read(names) : agreed;
    return new Map(names.map((name, index) => [name, values[index]]));
  }

  /** Puts the device back to a snapshot. */
  overwrite(snapshot: Map<string, Values>): void {
    for (const [name, values] of snapshot) this.device.write(name, values, this.agreed.get(name)!.dtype);
    this.deviceIsAhead = true;
    this.writes++;
  }

  private assign(variable: tf.Variable, values: Values): void {
    tf.tidy(() => variable.assign(tensorFrom({ shape: variable.shape, dtype: traceable(variable.dtype) }, values)));
  }

  private agree(variable: tf.Variable, values: Values): void {
    const { name, dataId, dtype } = variable;
    this.agreed.set(name, { dataId, values, spec: describeSpec(variable), dtype: traceable(dtype) });
  }
}

/** The values that eager code sees. */
export const variableValues = (variables: tf.Variable[]): Map<string, Values> =>
  new Map(variables.map((variable) => [variable.name, asValues(variable.dataSync())]));
