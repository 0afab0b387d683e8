// Takes checkpoints.
import { describeValue } from '../graph/nest.ts';
import type { Values } from '../graph/node.ts';
import { checkKeys } from '../graph/spelling.ts';
import { traceable } from '../graph/tracer.ts';
import { BEFORE_END_PREFIX, type Checkpoint, type SavedTensor } from './events.ts';
import { identifyGraph } from './graph-identity.ts';
import { allVariables, asVariables } from './model.ts';
import type { Run } from './run.ts';
import { isSlot } from './slots.ts';
import { runHooks, type DueHook } from './step-hooks.ts';
import type { HostBatch } from './tracing/feeds.ts';

interface Policy {
  /** Without it, every variable is saved. */
  names?: Set<string>;
  everySteps: number;
  everySeconds: number;
  keep: number;
}

function askPolicy(run: Run): Promise<Policy> {
  const { hooks, optimizer, model, trainLoss } = run.setup;
  return run.control.call({ hook: 'createCkpt' }, async () => {
    const options = (await hooks.createCkpt({ step: run.step, lr: run.lr, optimizer, model, trainLoss })) ?? {};
    checkKeys(options, 'something that createCkpt returns', ['variables', 'everySteps', 'everySeconds', 'keep']);
    const { variables, everySteps = Infinity, everySeconds = 10, keep = 50 } = options;
    for (const [name, value] of Object.entries({ everySteps, everySeconds, keep })) {
      const whole = name !== 'everySeconds';
      if (typeof value === 'number' && value > 0 && (!whole || Math.floor(value) === value)) continue;
      throw new Error(`${name} must be a ${whole ? 'whole ' : ''}number above 0, but is ${value}.`);
    }
    return {
      names: variables && new Set(asVariables(variables).map(({ name }) => name)),
      everySteps,
      everySeconds,
      keep,
    };
  });
}

export class Checkpoints {
  private readonly run: Run;
  private readonly policy: Policy;
  private readonly wanted: boolean;
  private asked = false;
  private readonly labels = new Set<string>();
  /** The earlier values of the variables that `atEnd` has changed. */
  private beforeEnd = new Map<string, Values>();
  private savedAt = performance.now();
  /** The moment of the newest checkpoint, so that none is taken twice. */
  private saved: string;
  private expected: Checkpoint['graph'];

  private constructor(run: Run, policy: Policy, wanted: boolean, expected: Checkpoint['graph']) {
    this.run = run;
    this.policy = policy;
    this.wanted = wanted;
    this.expected = expected;
    this.saved = this.moment();
  }

  /** `expected` is the graph that the hooks should trace to. */
  static async open(run: Run, wanted: boolean, expected?: Checkpoint['graph']): Promise<Checkpoints> {
    return new Checkpoints(run, await askPolicy(run), wanted, expected);
  }

  ask = (options: { label?: string } = {}): void => {
    checkKeys(options, 'an option of checkpoints.save', ['label']);
    const { label } = options;
    if (label !== undefined && typeof label !== 'string')
      throw new Error(`label must be a text, but is ${describeValue(label)}.`);
    if (label) this.labels.add(label);
    this.asked = true;
  };

  /** Runs the last hooks. What they make of the weights is the run's result, but no place to train on from. */
  async finishWith(hooks: DueHook[]): Promise<void> {
    if (hooks.length === 0) return;
    await this.run.behind.settle();
    const before = await this.run.variables.pull();
    await runHooks(this.run, hooks, this.ask);
    const after = await this.run.variables.pull();
    this.beforeEnd = new Map([...before].filter(([name, values]) => after.get(name) !== values));
  }

  /** Warns if the hooks, just resumed, are not what they were when they were saved. */
  async compareGraph(batch: HostBatch): Promise<void> {
    const { expected } = this;
    this.expected = undefined;
    const found = expected && (await identifyGraph(this.run, batch));
    if (found && found.batch === expected.batch && found.hash !== expected.hash) {
      this.run.notice(
        'The hooks trace to another graph than the one that was saved. If a step hook changes a variable of the ' +
          'module, keep that value in state, which checkpoints hold.',
      );
    }
  }

  /** The next step does not wait for one that is due by the clock or by the count. */
  async saveIfDue(): Promise<void> {
    const { everySteps, everySeconds } = this.policy;
    const late = performance.now() - this.savedAt >= 1000 * everySeconds;
    if (this.asked) await this.save();
    else if (late || (this.run.batchesDone > 0 && this.run.step % everySteps === 0)) await this.start(false);
  }

  /** `again` takes one even if the run stands where the newest was taken. */
  async save(again = false): Promise<void> {
    await this.start(again);
    await this.run.behind.settle();
  }

  private async start(again: boolean): Promise<void> {
    const { run, policy, beforeEnd } = this;
    this.asked = false;
    // The worker that takes the run over needs every variable, whatever createCkpt says.
    const handover = run.control.takeHandover();
    if (!handover && (!this.wanted || run.step === 0 || (!again && this.saved === this.moment()))) return;
    await run.variables.push();
    const isSaved = (name: string): boolean => handover || !policy.names || policy.names.has(name) || isSlot(name);
    const variables = allVariables();
    const omitted = variables.map(({ name }) => name).filter((name) => !isSaved(name));
    const awaited = [...run.variables.awaited.values()];
    const tensors = run.variables.snapshot().then((values) => {
      const saved = variables
        .filter(({ name }) => isSaved(name))
        .map(({ name, shape, dtype }): SavedTensor => ({
          name,
          shape,
          dtype: traceable(dtype),
          values: values.get(name)!,
        }));
      const earlier = saved
        .filter(({ name }) => beforeEnd.has(name))
        .map((tensor) => ({ ...tensor, name: BEFORE_END_PREFIX + tensor.name, values: beforeEnd.get(tensor.name)! }));
      return [...saved, ...awaited, ...earlier];
    });
    tensors.catch(() => {});
    const { step, epoch, batchesDone, examplesDone, validationDue, lr, lrIsSet, last } = run;
    const facts: Omit<Checkpoint, 'tensors'> = {
      step,
      epoch,
      batchesDone,
      examplesDone,
      validationDue,
      labels: [...this.labels],
      lr,
      lrIsSet,
      state: JSON.parse(JSON.stringify(run.setup.state)),
      ...(omitted.length > 0 && { omitted }),
      ...run.variables.freezing.note(),
      settings: run.setup.settings,
      data: run.data,
      optimizer: run.setup.optimizer.name,
      graph: last && (await identifyGraph(run, last.batch)),
    };
    this.labels.clear();
    [this.saved, this.savedAt] = [this.moment(), performance.now()];
    await run.behind.add(tensors, (all) => {
      const checkpoint = { ...facts, tensors: all };
      run.outlet.emit({ type: 'checkpoint', checkpoint, keep: policy.keep, ...(handover && { handover }) });
      run.outlet.flush();
    });
  }

  private moment(): string {
    const { step, epoch, validationDue, hookRounds } = this.run;
    return [step, epoch, validationDue, hookRounds].join();
  }
}
