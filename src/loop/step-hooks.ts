// Runs the hooks that follow a step or a validation.
import * as tf from '@tensorflow/tfjs';
import { joinRows, paddedBatches, sliceRows } from '../distribute/batch.ts';
import type { Origin } from '../graph/node.ts';
import { unknownName } from '../graph/spelling.ts';
import { callbackHooks, callbacksOf } from './callback-hooks.ts';
import { DEFAULT_EVERY_STEPS } from './defaults.ts';
import type { Json, Validated } from './events.ts';
import type { Batch, Log, Readable, ReplicaReport, StepContext } from './hooks.ts';
import type { LastStep, Run } from './run.ts';
import { settingProblem } from './settings.ts';
import { seedRandom } from './setup.ts';
import { modelVariables } from './slots.ts';
import { toHost } from './tracing/feeds.ts';

export interface DueHook {
  origin: Origin;
  call(context: StepContext): unknown;
}

const READABLE: (keyof Readable)[] = [
  'output',
  'batch',
  'gradients',
  'updateGradients',
  'displayGradients',
  'replicas',
];

/** Beside a step's own. Each has its own random numbers. */
const OCCASIONS = ['afterValidation', 'atStart', 'atEnd'];

export function hooksAfterStep(run: Run, step: number): DueHook[] {
  const due: DueHook[] = [];
  for (const owner of callbacksOf(run.setup.hooks)) {
    for (const hook of ['everySteps', 'atStep'] as const) {
      if (!owner[hook]) continue;
      for (const [key, body] of Object.entries(owner[hook])) {
        const isDue = hook === 'atStep' ? step === Number(key) : step % Number(key) === 0;
        if (isDue && body) due.push({ origin: { hook, key }, call: body.bind(owner) });
      }
    }
  }
  return due;
}

export function hooksAfterValidation(run: Run, validated?: Validated): DueHook[] {
  return callbackHooks(run.setup.hooks, 'afterValidation').map((hook) => ({
    origin: { hook: 'afterValidation' },
    call(context) {
      const { metrics, loss, accuracy, examples } = validated!;
      return hook({ ...context, metrics: { ...metrics, loss, accuracy, examples } });
    },
  }));
}

export const hooksAt = (run: Run, hook: 'atStart' | 'atEnd'): DueHook[] =>
  callbackHooks(run.setup.hooks, hook).map((call) => ({ origin: { hook }, call }));

function toJson(value: unknown): Json {
  if (value instanceof tf.Tensor) return value.arraySync() as Json;
  if (ArrayBuffer.isView(value) || Array.isArray(value)) return Array.from(value as unknown[], toJson);
  if (typeof value === 'number' || typeof value === 'string' || typeof value === 'boolean') return value;
  if (value == null) return null;
  if (typeof value !== 'object' || value instanceof Date) return String(value);
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, toJson(each)]));
}

const logAt =
  ({ outlet }: Run, step: number): Log =>
  (...args: unknown[]) => {
    const [first, second] = args;
    const isRecord = typeof first === 'object' && first !== null && Object.getPrototypeOf(first) === Object.prototype;
    const values = isRecord ? first : args.length > 1 ? { [String(first)]: second } : { message: first };
    outlet.emit({ type: 'log', step, values: toJson(values) as Record<string, Json> });
  };

const DEFAULTS = Object.entries(DEFAULT_EVERY_STEPS).map(([key, hook]) => ({ every: Number(key), hook }));

/** The defaults that the user has neither replaced nor removed. */
export function runDefaultHooks(run: Run, step: number, loss: number): void {
  const print = (text: string, transient?: boolean): void =>
    run.outlet.emit({ type: 'console', level: 'info', text, transient });
  for (const { every, hook } of DEFAULTS) {
    const replaced = run.setup.hooks.everySteps?.[every] !== undefined;
    if (!replaced && step % every === 0) hook({ step, loss, print, log: logAt(run, step) });
  }
}

async function read({ compiled, batch, before }: LastStep, name: keyof Readable): Promise<unknown> {
  if (!READABLE.includes(name)) throw new Error(unknownName(name, 'something that read can give', READABLE));
  if (name === 'batch') return batch.tensors();
  const value = await compiled.read(name, before!);
  if (name !== 'replicas') return value;
  const number = (scalar: unknown): number => (scalar as tf.Scalar).arraySync();
  return (value as ReplicaReport[]).map((each) => ({
    ...each,
    loss: number(each.loss),
    gradNorm: number(each.gradNorm),
  }));
}

export async function predict(run: Run, examples: tf.Tensor | Batch): Promise<tf.Tensor> {
  // The hook may have changed variables, or what the traced hooks do.
  await run.variables.push();
  run.prediction.invalidate();
  const outputs: unknown[] = [];
  const batches = paddedBatches(examples instanceof tf.Tensor ? [examples] : examples, run.setup.settings.batchSize);
  for (const [index, { batch, real }] of batches.entries()) {
    const compiled = await run.prediction.forShapeOf(await toHost(batch), run.moment(run.step, index + 1));
    outputs.push(sliceRows(await compiled.runToTensors(), 0, real));
  }
  return joinRows(outputs) as tf.Tensor;
}

export async function runHooks(run: Run, hooks: DueHook[], save: StepContext['checkpoints']['save']): Promise<void> {
  if (hooks.length === 0) return;
  const { setup, control, step } = run;
  // The host waits for the device here.
  await run.behind.settle();
  await run.variables.pull();

  const { last } = run;
  const context = (): StepContext => ({
    step,
    epoch: run.epoch,
    loss: last?.loss ?? NaN,
    gradNorm: last?.gradNorm ?? NaN,
    lr: run.lr,
    model: setup.model,
    variables: modelVariables(),
    trainLoss: setup.trainLoss,
    optimizer: setup.optimizer,
    state: setup.state,
    checkpoints: { save },
    log: logAt(run, step),
    setLr(lr) {
      const problem = settingProblem('lr', lr);
      if (problem) throw new Error(problem);
      Object.assign(run, { lr, lrIsSet: true });
    },
    strategy: setup.strategy,
    predict: (examples) => predict(run, examples),
    stop: () => void (control.stopped = true),
    async read<Name extends keyof Readable>(name: Name) {
      if (!last) throw new Error('There is no step to read: the run has taken none since it started or resumed.');
      if (!last.before) throw new Error('Only the hooks that follow a step or a validation can read.');
      return (await read(last, name)) as Readable[Name];
    },
  });
  for (const [index, { origin, call }] of hooks.entries()) {
    seedRandom(setup.settings.seed, 'stepHooks', step, index, OCCASIONS.indexOf(origin.hook) + 1);
    run.outlet.flush();
    await control.call(origin, () => call(context()));
  }
  await run.variables.push();
  run.hookRounds++;
  run.invalidate();
}
