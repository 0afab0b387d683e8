// What a person writes to define an op.
import type * as tf from '@tensorflow/tfjs';
import type { Attrs, DType, Spec, Values } from '../graph/node.ts';
import type { BuildOptions, KernelWriter, Signature } from '../kernels/language/build.ts';
import type { KernelDType } from '../kernels/language/built.ts';
import type { Builder } from '../kernels/language/builder.ts';
import type { Value } from '../kernels/language/value.ts';
import type { Tensor as Term } from '../kernels/term.ts';

/** A `T` for each input, by its name. The input `'...terms'` takes any number of tensors, and is a list under `terms`. */
type Named<Names extends readonly string[], T> = {
  [Name in Names[number] as Name extends `...${infer Rest}` ? Rest : Name]: Name extends `...${string}` ? T[] : T;
};

/** One `T` for an op with one output, and a list for one with several. */
type Results<Outputs extends readonly string[], T> = Outputs extends readonly [string] ? T : T[];

/** It can be given to `k.tensor` as it is. */
export interface KernelTensorSpec {
  name: string;
  dtype: KernelDType;
  shape: number[];
}

interface HostTensor extends Spec {
  /** Booleans are int32 zeros and ones. */
  values: Values;
}

/**
 * Some calls of TensorFlow.js kernels: a kernel's name, and then a pattern for each of its inputs.
 *
 * - A text is any tensor. The same text is the same tensor, and an input of the op takes the tensor of its name.
 * - A number is a constant of that value.
 * - `Add` and `Multiply` take two to four operands, in any order and grouping.
 * - `'Sigmoid:gate'` labels the call, for `outputs` and `attrs`.
 */
export type Pattern = string | number | { anyOf: Pattern[] } | CallPattern;

interface CallPattern extends Array<Pattern> {
  0: string;
}

interface Match {
  tensors: Record<string, tf.Tensor>;
  /** Those of each labelled call. */
  attrs: Record<string, Attrs>;
  /** The value of a tensor that is a constant of one value. */
  constant(name: string): number | undefined;
}

export interface Replacement<A> {
  pattern: Pattern;
  /** For each input of the op, its name in the pattern, where that is another. */
  inputs?: Record<string, string>;
  /** For each output of the op, the label of the call that it replaces. By default the one output is the outermost. */
  outputs?: string[];
  /** Gives the op's attributes, or `false` to leave these calls as they are. */
  attrs?(match: Match): Partial<A> | false;
}

export interface StandIn<A> {
  /** TensorFlow.js kernels, such as `Relu`. Their inputs become the op's in their order. */
  ops: string | string[];
  /**
   * Gives the op's attributes, or `false` to leave this call as it is. Without it, each of the op's attributes takes the
   * kernel's of the same name.
   */
  attrs?(attrs: Attrs, call: { op: string; inputs: tf.Tensor[] }): Partial<A> | false;
  /** Inputs, by name or place, that the op does not get: of the kernel `op`, or where it has the attributes `when`. */
  drop?: { input: string | number; op?: string; when?: Attrs }[];
}

/** Give one of `elementwise`, `lower`, `kernel`, `compose` and `host`. Beside one of the first three, `host` is the oracle. */
export interface OpDefinition<
  Inputs extends readonly string[] = readonly string[],
  Outputs extends readonly string[] = readonly string[],
  A extends Attrs = Attrs,
  Tiling extends number | string = number,
> {
  /** Letters, digits and underscores, and no name of a TensorFlow.js kernel. */
  name: string;
  inputs: Inputs;
  /** Default `['y']`. */
  outputs?: Outputs;
  /** The attributes, with their defaults. They are JSON, and each set of values is compiled by itself. */
  attrs?: A;
  /** Each output's shape, or its shape and dtype. By default, what the inputs broadcast to, in their common dtype. */
  shape?(inputs: Named<Inputs, Spec>, attrs: A): Results<Outputs, number[] | { shape: number[]; dtype?: DType }>;

  /** One element from the same element of each input, after broadcasting. It fuses with the ops around it. */
  elementwise?(inputs: Named<Inputs, Value>, attrs: A, k: Pick<Builder, 'constant'>): Results<Outputs, Value>;
  /** The outputs as `terms`, the way that built-in ops are written. They fuse too. */
  lower?(inputs: Named<Inputs, Term>, attrs: A, outputs: Results<Outputs, Spec>): Results<Outputs, Term>;
  /** A whole kernel, built for each call's shapes. Its inputs and outputs are bound to the op's by their names. */
  kernel?(
    k: KernelWriter<Tiling>,
    tensors: Named<Inputs, KernelTensorSpec> & Named<Outputs, KernelTensorSpec>,
    attrs: A,
  ): Signature;
  /** The options with which `kernel` is built. */
  build?: BuildOptions<Tiling> | ((inputs: Named<Inputs, Spec>, attrs: A) => BuildOptions<Tiling>);
  /** Other ops. Without `gradient`, theirs is the op's. */
  compose?(inputs: Named<Inputs, tf.Tensor>, attrs: A): Results<Outputs, tf.Tensor>;
  /** Plain JavaScript. The step waits for it, so it counts as a fallback. */
  host?(
    inputs: Named<Inputs, HostTensor>,
    attrs: A,
    outputs: Results<Outputs, Spec>,
  ): Results<Outputs, ArrayLike<number>>;

  /** The gradient of each input, from `dy`, that of the outputs `y`. One that is left out is 0. */
  gradient?(
    dy: Results<Outputs, tf.Tensor>,
    inputs: Named<Inputs, tf.Tensor>,
    attrs: A,
    y: Results<Outputs, tf.Tensor>,
  ): Partial<Named<Inputs, tf.Tensor>>;

  /**
   * The op in an export to PyTorch: a Python expression over its inputs and attributes, `torch` and `F`. It gives a
   * tuple for several outputs. PyTorch takes its gradient. An op with `compose` needs none.
   */
  torch?: string;

  standsIn?: StandIn<A> | StandIn<A>[];
  /** In a traced hook, these calls become the op. */
  replaces?: Replacement<A> | Replacement<A>[];
  /** The arguments of a call with which to check the op. */
  example?(): OpArguments<Inputs, A>;
}

type Argument = tf.Tensor | tf.TensorLike;

type OpArguments<Inputs extends readonly string[], A> = [
  ...{ -readonly [Place in keyof Inputs]: Inputs[Place] extends `...${string}` ? Argument[] : Argument },
  attrs?: Partial<A>,
];

/** It is called like any `tf` function: with its inputs in their order, and then any attributes. */
export type DefinedOp<
  Inputs extends readonly string[] = readonly string[],
  Outputs extends readonly string[] = readonly ['y'],
  A extends Attrs = Attrs,
> = ((...given: OpArguments<Inputs, A>) => Results<Outputs, tf.Tensor>) & { readonly opName: string };

/** A definition as the registry handles it. `site` holds the call stack of `defineOp`. */
export type AnyDefinition = Required<Pick<OpDefinition, 'outputs' | 'attrs'>> & OpDefinition & { site: Error };

/** One call of a defined op. A variable input's tensors are named `terms0`, `terms1` and so on. */
export interface Call<T = Spec> {
  inputs: Record<string, T>;
  attrs: Attrs;
}
