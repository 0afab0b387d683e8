// The state of a run, which the parts of the loop share.
import type { Device } from '../devices/device.ts';
import type { Values } from '../graph/node.ts';
import { credit } from '../graph/origin.ts';
import { Behind } from './behind.ts';
import { StepClock } from './clock.ts';
import { Compiled, type CompiledStep } from './compiled.ts';
import type { Control } from './control.ts';
import type { DataIdentity, Phase, RunEvent } from './events.ts';
import { Programs } from './programs.ts';
import type { Setup } from './setup.ts';
import type { HostBatch, Moment } from './tracing/feeds.ts';
import { traceStep, type StepResults } from './tracing/step.ts';
import { tracePrediction, traceValidation, type ValidationResults } from './tracing/validation.ts';
import { DeviceVariables } from './variables.ts';

export interface Outlet {
  emit(event: RunEvent): void;
  /** Sends on what has been emitted, before code of the user's runs that may never return. */
  flush(): void;
}

/** The newest step. Its numbers are there once the device has caught up. */
export interface LastStep {
  compiled: CompiledStep<StepResults>;
  batch: HostBatch;
  loss: number;
  gradNorm: number;
  /** The variables before the step, kept only where a hook may want to `read`. */
  before?: Map<string, Values>;
}

export class Run {
  /** The steps taken, the epoch under way, and how many of its batches are done. */
  step = 0;
  epoch = 1;
  batchesDone = 0;
  /** The examples in those batches. Old checkpoints do not say. */
  examplesDone?: number = 0;
  /** The batches of an epoch, where that is known. */
  epochLength?: number;
  /** Whether the step that was taken last has yet to be validated, by `validateEvery`. */
  validationDue = false;
  /** How often step hooks have run. They may change anything, so it tells two moments of one step apart. */
  hookRounds = 0;
  lr: number;
  /** Once a hook has set the rate, the optimizer's own rate or schedule has no more say. */
  lrIsSet = false;
  last?: LastStep;
  data?: DataIdentity;
  readonly setup: Setup;
  readonly device: Device;
  readonly control: Control;
  readonly outlet: Outlet;
  readonly clock = new StepClock();
  readonly behind = new Behind();
  readonly variables: DeviceVariables;
  readonly programs: Programs;
  readonly training: Compiled<StepResults>;
  readonly validation: Compiled<ValidationResults>;
  readonly prediction: Compiled<unknown>;
  readonly fallbackOps = new Set<string>();
  private phase: Phase = 'loading';
  private readonly noticed = new Set<string>();

  constructor(setup: Setup, device: Device, control: Control, outlet: Outlet) {
    this.setup = setup;
    this.device = device;
    this.control = control;
    this.outlet = outlet;
    this.lr = setup.settings.lr;
    this.variables = new DeviceVariables(device);
    this.programs = new Programs(device, async (compile) => {
      const program = await this.aside('compiling', compile);
      const unseen = program.counts.fallbackOps.filter((op) => !this.fallbackOps.has(op));
      if (unseen.length > 0)
        this.notice(`These ops run on stock TensorFlow.js or the host, which is slower: ${unseen.join(', ')}.`);
      for (const op of unseen) this.fallbackOps.add(op);
      return program;
    });
    const { everySteps, atStep, afterValidation, atEnd, callbacks } = setup.hooks;
    this.training = new Compiled(this, {
      trace: traceStep,
      training: true,
      readable: Boolean(everySteps ?? atStep ?? afterValidation ?? atEnd ?? callbacks),
    });
    this.validation = new Compiled(this, { trace: traceValidation });
    this.prediction = new Compiled(this, { trace: tracePrediction });
  }

  /** Sets the rate that `step` takes. */
  scheduleLr(step: number): void {
    if (this.lrIsSet) return;
    try {
      this.lr = this.setup.optimizer.lrAt(step) ?? this.setup.settings.lr;
    } catch (error) {
      throw credit(error, { hook: 'createOpt' });
    }
  }

  moment(step: number, part = 0): Moment {
    return { seed: this.setup.settings.seed, lr: this.lr, step, part };
  }

  notice = (text: string): void => {
    if (!this.noticed.has(text)) this.outlet.emit({ type: 'console', level: 'warning', text });
    this.noticed.add(text);
  };

  /** Has the hooks traced again before their next use. */
  invalidate(): void {
    for (const compiled of [this.training, this.validation, this.prediction]) compiled.invalidate();
  }

  enter(phase: Phase): void {
    this.phase = phase;
    this.outlet.emit({ type: 'phase', phase });
    this.outlet.flush();
  }

  /** Does work that is no part of a step, and so does not count toward a step's time. */
  async aside<T>(phase: Phase, work: () => Promise<T>): Promise<T> {
    await this.behind.settle();
    const outer = this.phase;
    this.enter(phase);
    const result = await this.clock.leaveOut(work);
    this.enter(outer);
    return result;
  }
}
