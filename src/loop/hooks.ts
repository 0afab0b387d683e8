// The hooks that a user writes. These types are what the editor shows.
import type * as tf from '@tensorflow/tfjs';
import type { AttachedData } from '../data/attached.ts';
import type { Dataset } from '../data/dataset.ts';
import type { Batches } from '../distribute/batch.ts';
import type { Replica } from '../distribute/replica.ts';
import type { Strategy } from '../distribute/strategy.ts';
import type { Cell } from './cells.ts';
import type { log, Measurable } from './measures.ts';
import type { DistributedOptimizer } from './optimizers/distributed.ts';
import type { Optimizer } from './optimizers/optimizer.ts';
import type { Settings } from './settings.ts';

// Batches, outputs and `state` have whatever form the user's own hooks give them.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Free = any;

/** A layers model, or a function over its own `tf.variable`s. */
export type Model = tf.LayersModel | ((inputs: Free, options: { training: boolean }) => Free);

/** What a model gives. */
type Output<M> = M extends (...args: never[]) => infer Result ? Result : tf.Tensor;

/** By default the inputs, then the labels. */
export type Batch = tf.Tensor[];

/** By the variable's name. */
export type Gradients = Record<string, tf.Tensor>;

/** Whichever of these `lossPre` returns, so that the loss function's parameter needs no annotation. */
type LossInput = tf.Tensor[] & Record<string, tf.Tensor> & tf.Tensor;

/** Takes what `lossPre` returns, by default `[output, labels]`, and gives one loss for each example. */
export type TrainLoss = (input: Free) => tf.Tensor;

/** JSON that is saved with every checkpoint. */
export type State = Record<string, Free>;

export type Variables = (tf.Variable | tf.LayerVariable)[];

export interface TracedContext {
  /** A scalar tensor, so that a schedule compiles nothing anew. */
  lr: tf.Scalar;
  /** The step, from 1, as a float scalar. */
  step: tf.Scalar;
  /** False in validation. */
  training: boolean;
  state: State;
  log: typeof log;
}

export interface ReplicaContext extends TracedContext {
  replica: Replica;
}

export interface ReplicaReport {
  id: number;
  /** The number of examples in its shard. */
  size: number;
  /** The mean over its own examples, or NaN if it has none. */
  loss: number;
  /** Its gradients before the reduction, scaled so that they sum to the step's, and their global norm. */
  gradients: Gradients;
  gradNorm: number;
}

export interface Readable {
  output: tf.Tensor;
  batch: Batch;
  gradients: Gradients;
  updateGradients: Gradients;
  displayGradients: Gradients;
  replicas: ReplicaReport[];
}

export interface Log {
  /** Records named values for this step. */
  (values: Record<string, unknown>): void;
  (name: string, value: unknown): void;
  /** Records a text under the name `message`. */
  (message: string): void;
}

export interface StepContext<M = Model> {
  step: number;
  epoch: number;
  loss: number;
  gradNorm: number;
  lr: number;
  model: M;
  /** Every variable but the slots of the optimizer and of callbacks. */
  variables: tf.Variable[];
  trainLoss: TrainLoss;
  optimizer: Optimizer;
  checkpoints: {
    /** Takes a checkpoint once this step's hooks have run. The newest with each label is never dropped. */
    save(options?: { label?: string }): void;
  };
  state: State;
  log: Log;
  /** Sets the rate from the next step on, and ends a schedule. */
  setLr(lr: number): void;
  strategy: Strategy;
  /**
   * Runs `inputPre` and the model, not training, on inputs or on a batch of any number of examples. They are padded
   * to one compiled shape, and only the real rows come back.
   */
  predict(examples: tf.Tensor | Batch): Promise<Output<M>>;
  /** Ends the run after this step. */
  stop(): void;
  /** Gives tensors of this step, by computing it again. A hook pays only for what it reads. */
  read<Name extends keyof Readable>(name: Name): Promise<Readable[Name]>;
}

export interface Metrics {
  loss: number;
  /** `null` where the model is no classifier. */
  accuracy: number | null;
  examples: number;
}

/** With those of the `metrics` hook, and what traced hooks log. */
type AllMetrics = Metrics & Record<string, Free>;

type StepHook<M = Model> = (context: StepContext<M>) => unknown;

/** What the hooks that are traced once receive. `output` and `batch` are those of all replicas together. */
export interface UpdateContext<M = Model> extends TracedContext, Forward<M> {
  /** The number of examples in this step. */
  batchSize: number;
  gradients: Gradients;
  loss: tf.Scalar;
  trainLoss: TrainLoss;
  optimizer: Optimizer;
}

/** Step hooks are ordinary code and may be async. They run once, after the update. The last three hooks are traced. */
export interface Callback<M = Model> {
  /** `{ N: hook }` runs after every Nth step. At the top of a hook file, `null` removes the default for 1 or 10. */
  everySteps?: Record<number, StepHook<M> | null>;
  /** `{ N: hook }` runs once, after step N. */
  atStep?: Record<number, StepHook<M> | null>;
  afterValidation?(context: StepContext<M> & { metrics: AllMetrics }): unknown;
  /** Runs before the first step, where `step` is 0, and again at each resume. */
  atStart?(context: StepContext<M>): unknown;
  /** Runs when the run ends or is stopped. What it assigns is the run's result, but a resume goes on from before it. */
  atEnd?(context: StepContext<M>): unknown;
  /** Traced once, before `updatePre`. Where `apply` is false, the weights and the optimizer stay as they are. */
  beforeUpdate?(context: UpdateContext<M>): { gradients?: Gradients; apply?: tf.Tensor | boolean } | void;
  /** Traced once, after the optimizer has changed `variables`. What it assigns holds only if the update does. */
  afterUpdate?(context: UpdateContext<M> & { variables: tf.Variable[] }): unknown;
  /** Traced once, before a validation batch or a prediction. What it assigns lasts for that pass alone. */
  beforeEvaluation?(context: TracedContext & { model: M }): unknown;
}

interface CheckpointOptions {
  /** The variables to save beside the optimizer's. Default: all. */
  variables?: Variables;
  everySteps?: number;
  /** Default 10. `Infinity` turns it off. */
  everySeconds?: number;
  /** How many checkpoints stay. Default 50. */
  keep?: number;
}

interface Sizes {
  /** Over all replicas. */
  batchSize: number;
  /** The largest shard of a full batch. */
  perReplicaBatchSize: number;
}

interface Forward<M> {
  output: Output<M>;
  batch: Batch;
  model: M;
}

export interface Hooks<D = Dataset, M extends Model = Model> extends Callback<M> {
  /** The settings form and the command line override these. */
  settings?: Partial<Settings>;

  /** `data` is what the user has attached. Gives that, one of `datasets`, a `tf.data.Dataset` of batches, or anything that `makeBatches` understands. */
  createDataset(context: Sizes & { data: AttachedData | undefined }): D | Promise<D>;

  /** Gives one epoch's global batches. By default it shuffles by seed and epoch, then batches. */
  makeBatches?(context: Sizes & { dataset: D; epoch: number; seed: number }): Batches | Promise<Batches>;

  /** `savedModel` is the model that the user has attached, if any. */
  createModel(context: { dataset: D; savedModel?: tf.LayersModel }): M | Promise<M>;

  /** Gives the function from what `lossPre` returns to a loss for each example. */
  createLoss(context: object): (input: LossInput) => tf.Tensor;

  /** By default Nadam with epsilon 1e-3. */
  createOpt?(context: {
    lr: number;
    model: M;
    dataset: D;
    settings: Settings;
  }): Optimizer | DistributedOptimizer | tf.Optimizer;

  /** Gives named lists of replicas, for the collectives. The group `all` always exists. */
  createGroups?(context: { replicas: number }): Record<string, number[]>;

  createCkpt?(context: {
    step: number;
    lr: number;
    optimizer: Optimizer;
    model: M;
    trainLoss: TrainLoss;
  }): CheckpointOptions | void;

  /** Traced for each replica. Gives the model's input, by default `batch[0]`. */
  inputPre?(context: ReplicaContext & { batch: Batch }): unknown;

  /** Traced for each replica. Gives the loss function's input, by default `[output, batch[1]]`. */
  lossPre?(context: ReplicaContext & Forward<M>): unknown;

  /**
   * Traced for each replica. `loss` is averaged over the global batch and `extraLoss` is added once. The defaults are
   * the loss, the model's regularisers and every trainable variable.
   */
  gradPre?(context: ReplicaContext & Forward<M> & { loss: tf.Tensor; trainLoss: TrainLoss }): {
    loss?: tf.Tensor;
    extraLoss?: tf.Tensor | number;
    variables?: Variables;
  };

  /** Traced for each replica. Gives the gradients of the global batch, by default the sum over the replicas. */
  reduceGradients?(context: ReplicaContext & { gradients: Gradients }): Gradients;

  /**
   * Traced once. By default NaN and Inf become 0, then the global norm is clipped to 10. `displayGradients` gives
   * `gradNorm`, and defaults to the unclipped.
   */
  updatePre?(context: UpdateContext<M>): { updateGradients: Gradients; displayGradients?: Gradients };

  /**
   * Traced for each replica, in training and in validation. Gives named values for each example, which are averaged and
   * charted. By default it gives `{ accuracy }`, which it receives where the model is a classifier.
   */
  metrics?(
    context: ReplicaContext & Forward<M> & { loss: tf.Tensor; accuracy?: tf.Tensor },
  ): Record<string, Measurable>;

  /** Gives the cells of the prediction grid. `batch` holds up to 25 validation examples, always the same. */
  showPredictions?(
    context: Pick<StepContext<M>, 'step' | 'model' | 'state' | 'predict'> & { batch: Batch; dataset: D },
  ): Cell[] | Promise<Cell[]>;

  /** Objects with hooks of their own, such as those of `callbacks`. All run, in order, after those of the hook file. */
  callbacks?: Callback<M>[];
}

/** Hooks as the loop holds them. */
export type AnyHooks = Hooks<unknown, Model>;
