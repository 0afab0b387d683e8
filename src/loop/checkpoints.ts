// Takes checkpoints, and puts a run back to one.
import * as tf from '@tensorflow/tfjs';
import { hashWords } from '../graph/hash.ts';
import type { Graph } from '../graph/graph.ts';
import { describeValue, tensorFrom } from '../graph/nest.ts';
import type { Values } from '../graph/node.ts';
import { traceable } from '../graph/tracer.ts';
import { checkKeys } from '../graph/spelling.ts';
import { BEFORE_END_PREFIX, type Checkpoint, type SavedTensor } from './events.ts';
import { allVariables, asVariables, layersOf } from './model.ts';
import type { Run } from './run.ts';
import { CALLBACK_SLOT_PREFIX, isSlot } from './slots.ts';
import { runHooks, type DueHook } from './step-hooks.ts';
import { pickRows, type HostBatch } from './tracing/feeds.ts';

interface Policy {
  /** Without it, every variable is saved. */
  names?: Set<string>;
  everySteps: number;
  everySeconds: number;
  keep: number;
}

/** Covers the structure and the small constants, which are what a module's own variables usually change. */
function fingerprint({ signature, constants }: Graph): string {
  const text = `${signature} ${constants.map((values) => values.subarray(0, 16).join()).join(' ')}`;
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = hashWords(hash, text.charCodeAt(at));
  return hash.toString(16);
}

/** Raise it when a release traces the same hooks to another graph, so that older checkpoints raise no false warning. */
const TRACER_VERSION = 2;

/** The graph that a checkpoint names is that of a batch of at most this size, whatever batch comes next. */
const IDENTIFYING_ROWS = 64;

/** Names the graph of the run's next step, on a batch with rows like those of `like`. */
async function identifyGraph(run: Run, like: HostBatch): Promise<Checkpoint['graph']> {
  const { batchSize, replicas } = run.setup.settings;
  const rows = Math.min(batchSize, IDENTIFYING_ROWS);
  const batch = like.examples === rows ? like : await pickRows(like, new Array<number>(rows).fill(0));
  // Hooks that cannot be traced must not cost the checkpoint. The next step reports them.
  const graph = await run.training.graphFor(batch, run.moment(run.step + 1)).catch(() => undefined);
  return graph && { batch: `${batch.form} on ${replicas}, tracer ${TRACER_VERSION}`, hash: fingerprint(graph) };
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

  static async open(run: Run, wanted: boolean, resumeFrom?: Checkpoint): Promise<Checkpoints> {
    if (resumeFrom) {
      restore(run, resumeFrom);
      await run.variables.push();
    } else run.scheduleLr(1);
    return new Checkpoints(run, await askPolicy(run), wanted, resumeFrom?.graph);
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

  async saveIfDue(): Promise<void> {
    const { everySteps, everySeconds } = this.policy;
    const late = performance.now() - this.savedAt >= 1000 * everySeconds;
    if (this.asked || late || (this.run.batchesDone > 0 && this.run.step % everySteps === 0)) await this.save();
  }

  async save(): Promise<void> {
    const { run, policy } = this;
    this.asked = false;
    if (!this.wanted || run.step === 0 || this.saved === this.moment()) return;
    await run.behind.settle();
    const values = await run.variables.pull();
    const tensors = allVariables()
      .filter(({ name }) => !policy.names || policy.names.has(name) || isSlot(name))
      .map(({ name, shape, dtype }): SavedTensor => ({
        name,
        shape,
        dtype: traceable(dtype),
        values: values.get(name)!,
      }));
    const earlier = tensors
      .filter(({ name }) => this.beforeEnd.has(name))
      .map((tensor) => ({
        ...tensor,
        name: BEFORE_END_PREFIX + tensor.name,
        values: this.beforeEnd.get(tensor.name)!,
      }));
    const { step, epoch, batchesDone, validationDue, lr, lrIsSet, last } = run;
    const checkpoint: Checkpoint = {
      step,
      epoch,
      batchesDone,
      validationDue,
      labels: [...this.labels],
      lr,
      lrIsSet,
      state: JSON.parse(JSON.stringify(run.setup.state)),
      tensors: [...tensors, ...run.variables.awaited.values(), ...earlier],
      frozen: allVariables().flatMap(({ name, trainable }) => (trainable ? [] : name)),
      frozenLayers: layersOf(run.setup.model).flatMap(({ name, trainable }) => (trainable ? [] : name)),
      graph: last && (await identifyGraph(run, last.batch)),
    };
    run.outlet.emit({ type: 'checkpoint', checkpoint, keep: policy.keep });
    run.outlet.flush();
    this.labels.clear();
    [this.saved, this.savedAt] = [this.moment(), performance.now()];
  }

  private moment(): string {
    const { step, epoch, validationDue, hookRounds } = this.run;
    return [step, epoch, validationDue, hookRounds].join();
  }
}

function restore(run: Run, checkpoint: Checkpoint): void {
  const {
    step,
    epoch,
    batchesDone,
    validationDue = false,
    lr,
    lrIsSet = false,
    frozen,
    frozenLayers = [],
  } = checkpoint;
  Object.assign(run, { step, epoch, batchesDone, validationDue, lr, lrIsSet });
  Object.assign(run.setup.state, structuredClone(checkpoint.state));
  // The values from before `atEnd` come last, and so take the place of the others.
  for (const tensor of checkpoint.tensors) {
    const name = tensor.name.slice(tensor.name.startsWith(BEFORE_END_PREFIX) ? BEFORE_END_PREFIX.length : 0);
    run.variables.awaited.set(name, { ...tensor, name });
    // A step hook may look for a callback's slot before any trace has made it.
    if (name.startsWith(CALLBACK_SLOT_PREFIX) && !(name in tf.engine().registeredVariables))
      tf.variable(tensorFrom(tensor, tensor.values), false, name);
  }
  for (const layer of layersOf(run.setup.model)) layer.trainable = !frozenLayers.includes(layer.name);
  for (const variable of allVariables()) variable.trainable = !frozen.includes(variable.name);
}
