// What a hook file imports from `lockstep-studio`.
import type { Dataset } from '../data/dataset.ts';
import { fashionMnist } from '../data/fashion-mnist.ts';
import { fromTensors } from '../data/from-tensors.ts';
import { penguins } from '../data/penguins.ts';
import { accumulateGradients } from '../loop/callbacks/accumulate.ts';
import { averageWeights } from '../loop/callbacks/average.ts';
import { findLr } from '../loop/callbacks/find-lr.ts';
import { freeze, unfreeze } from '../loop/callbacks/freeze.ts';
import { earlyStopping, keepBest, reduceLrOnPlateau } from '../loop/callbacks/validation.ts';
import type { Hooks, Model } from '../loop/hooks.ts';
import {
  binaryCrossEntropy,
  crossEntropy,
  huber,
  meanAbsoluteError,
  meanSquaredError,
  sparseCrossEntropy,
} from '../loop/losses.ts';
import { adam, adamW, chain, nadam, rmsprop, sgd } from '../loop/optimizers/keras.ts';
import { cosine, oneCycle, step, warmUp } from '../loop/optimizers/schedules.ts';
import { addMomentum, descend, scaleByAdam, scaleByNadam, scaleByRms } from '../loop/optimizers/transforms.ts';
import '../ops/fusions.ts';

export type { AttachedData } from '../data/attached.ts';
export type { Dataset, Split } from '../data/dataset.ts';
export { OutOfRangeError, type DistributedDataset, type DistributedIterator } from '../distribute/iterator.ts';
export type { PerReplica } from '../distribute/per-replica.ts';
export type { ReductionOptions, Replica } from '../distribute/replica.ts';
export { currentReplica } from '../distribute/replicate.ts';
export { Strategy } from '../distribute/strategy.ts';
export { distributedOptimizer } from '../loop/optimizers/distributed.ts';
export type { Callback, Gradients, Hooks, Metrics, Model, StepContext } from '../loop/hooks.ts';
export type { Optimizer, Transform } from '../loop/optimizers/optimizer.ts';
export type { Schedule } from '../loop/optimizers/schedules.ts';
export type { Settings } from '../loop/settings.ts';
export { augment } from '../loop/augment.ts';
export type { Cell } from '../loop/cells.ts';
export type { Plot } from '../loop/events.ts';
export { log } from '../loop/measures.ts';
export { slots } from '../loop/slots.ts';
export { broadcastShapes } from '../graph/broadcast.ts';
export { buildKernel, type BuildOptions, type KernelWriter } from '../kernels/language/build.ts';
export type { Variable as KernelVariable } from '../kernels/language/builder.ts';
export type { BuiltKernel, KernelDescription } from '../kernels/language/built.ts';
export type { KernelTensor, TensorOptions } from '../kernels/language/tensor.ts';
export type { Value } from '../kernels/language/value.ts';
export { checkOp } from '../ops/check-op.ts';
export type { OpCheck } from '../ops/reports.ts';
export type { DefinedOp, OpDefinition, Pattern } from '../ops/definition.ts';
export { gelu } from '../ops/gelu.ts';
export { createWorkspace, planOp, type Executor, type Workspace } from '../ops/plan-op.ts';
export { defineOp, ops, type OpInfo } from '../ops/registry.ts';
export { terms } from '../ops/terms.ts';

/** Gives the hooks their types. A hook file's default export is what this returns. */
export function defineHooks<D = Dataset, M extends Model = Model>(hooks: Hooks<D, M>): Hooks<D, M> {
  return hooks;
}

export const datasets = { fashionMnist, penguins, fromTensors };

/** Each takes `(labels, logits)` and gives one loss for each example. */
export const losses = {
  sparseCrossEntropy,
  crossEntropy,
  binaryCrossEntropy,
  meanSquaredError,
  meanAbsoluteError,
  huber,
};

/** With the formulas and the defaults of Keras 3. */
export const optimizers = { sgd, rmsprop, adam, adamW, nadam, chain };

/** The steps for `optimizers.chain`. */
export const transforms = { scaleByAdam, scaleByNadam, scaleByRms, descend, addMomentum };

/** Functions of the step, for an optimizer's `lr`. */
export const schedules = { warmUp, cosine, step, oneCycle };

/** For the `callbacks` list. Any of them work together. */
export const callbacks = {
  earlyStopping,
  keepBest,
  reduceLrOnPlateau,
  averageWeights,
  accumulateGradients,
  freeze,
  unfreeze,
  findLr,
};
