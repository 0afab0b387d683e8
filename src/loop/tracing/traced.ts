// What a trace of the hooks gives, and how its tensors outlive it.
import type * as tf from '@tensorflow/tfjs';
import type { Tracer } from '../../graph/tracer.ts';
import type { Setup } from '../setup.ts';
import type { HostBatch } from './feeds.ts';
import type { Vitals } from './guard.ts';
import type { Reduction } from './scalar-loss.ts';

/** A value that must not depend on the replica count. */
export interface Invariant {
  /** In the words of a message, such as `the loss`. */
  name: string;
  /** The hook that gives it. */
  hook: string;
  tensors: tf.Tensor[];
}

/** What a replay of a training step starts from. */
export interface Examined {
  vitals: Vitals;
  /** Of each replica that has examples: one for each example, or a scalar. */
  losses: tf.Tensor[];
}

export interface Traced<Results> {
  /** Tensors, in arrays and records, that come back with every run. */
  results: Results;
  examined?: Examined;
  /** Those that are computed only when a step hook reads them. */
  readable?: Record<string, () => unknown>;
  /** In the order in which they are computed. */
  invariants?(): Invariant[];
}

export type TraceBatch<Results> = (
  tracer: Tracer,
  setup: Setup,
  batch: HostBatch,
  reduction?: Reduction,
) => Traced<Results>;
