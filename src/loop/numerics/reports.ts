// What a run tells of its numbers: plain data, which the screen, the store and the command line each read.
import type { Picture } from '../events.ts';

/** Where a step's detection has found NaN or infinity. The gradients are those before `updatePre`, or their norm. */
export type Symptom = 'loss' | 'gradients' | 'weights';

/** One example of a step's batch. */
export interface ExampleView {
  /** Its index in the training set. Where the hooks make the batches themselves, its place in the epoch. */
  example: number;
  replica: number;
  /** Absent where the loss is one scalar for the whole shard. */
  loss?: number;
  label?: string;
  /** The input as a picture, or else as the first fields of a row. */
  image?: Picture;
  fields?: [name: string, value: string][];
}

export interface TensorRange {
  /** The op's name for this input. */
  name: string;
  shape: number[];
  /** Of the finite elements. NaN where there is none. */
  min: number;
  max: number;
  nans: number;
  infinities: number;
  zeros: number;
}

/** One op of a step, at which something went wrong. */
export interface Finding {
  /** Its TensorFlow.js kernel name, and its index among the step's ops. */
  op: string;
  index: number;
  layer?: string;
  /** `update` is all that follows the gradients: their reduction, `updatePre` and the optimizer. */
  pass: 'forward' | 'backward' | 'update';
  /** In the backward pass, the op whose gradient it is a part of. */
  gradientOf?: string;
  hook: string;
  line: number | null;
  /** `null` for an op that several replicas share. */
  replica: number | null;
  /** As in `ExampleView`, over all replicas on which the op went wrong. Empty where no example is to blame. */
  examples: number[];
  inputs: TensorRange[];
  /** The bits that `status.ts` lists, and each of them in words. */
  status: number;
  statusWords: string[];
  /** The likely cause and its remedy, in plain words. */
  cause: string;
}

export interface Diagnosis extends Finding {
  step: number;
  symptoms: Symptom[];
  /** Whether the op made the value, or is the first to read it from the data, a variable or a constant. */
  source: 'op' | 'data' | 'variable' | 'constant';
  /** The first few of `examples`. */
  views: ExampleView[];
}

/** A step that the user has asked about, replayed op by op. */
export interface Examination {
  step: number;
  loss: number;
  /** How many ops the step has, and how many examples. */
  ops: number;
  batchSize: number;
  /** The worst first, and at most 64. */
  views: ExampleView[];
  /** The ops with a status, the gravest first, whether or not their results reached the loss. At most 16. */
  findings: Finding[];
  /** Given if the step's loss, gradients or weights were not finite. */
  diagnosis?: Diagnosis;
}

/** `counts` cuts the range from `min` to `max` into equal bins. It covers the finite elements of a sample. */
export interface Histogram {
  min: number;
  max: number;
  counts: number[];
}

/** One layer at one step. A model that is a plain function has an entry for each variable, without activations. */
export interface LayerFigures {
  name: string;
  /** These two, and their histograms, are absent for a layer without trainable weights. */
  gradNorm?: number;
  /** The norm of the step's change to the weights, over the norm of the weights. */
  updateRatio?: number;
  /** The share of the output's units, or channels, that are 0 for every example of the batch. */
  dead?: number;
  weights?: Histogram;
  gradients?: Histogram;
  activations?: Histogram;
}
