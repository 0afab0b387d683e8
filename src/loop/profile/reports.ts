// The profile of a step: plain data, which the screen and the command line read.
import type { DeviceInfo } from '../events.ts';
import type { Settings } from '../settings.ts';

export interface ProfiledOp {
  /** Its TensorFlow.js kernel name. */
  op: string;
  shape: number[];
  layer?: string;
  hook?: string;
  line?: number;
  /** In a gradient, the forward op. */
  gradientOf?: string;
  /** How many such ops the kernel computes, over all replicas. */
  count: number;
}

/** One dispatch, or one op on stock TensorFlow.js. */
export interface ProfiledKernel {
  /** Its main op, with the shapes that this takes and gives. */
  name: string;
  shapes: string;
  /** Given where it does only a side job of that op. */
  part?: 'layout' | 'sum of parts';
  fallback: boolean;
  /** Kernels of one stage do not depend on each other. It counts from 1. */
  stage: number;
  /** How many sets of tensors the dispatch runs on, such as one for each replica. The figures are those of all. */
  launches: number;
  ms: number;
  /** Floating-point operations, and those of them that are in matrix products and convolutions. 0 for a fallback. */
  flops: number;
  productFlops: number;
  /** `null` where nothing is counted, or the time is too short to tell. */
  gflops: number | null;
  bytesRead: number;
  bytesWritten: number;
  ops: ProfiledOp[];
  /** Its place in the profile's `code`. */
  code?: number;
}

export interface StepProfile {
  device: DeviceInfo;
  settings: Settings;
  /** The step that was taken over and over, and the size of its batch. */
  step: number;
  examples: number;
  /** The host's clock, the GPU's timestamps, or the host's clock around a wait for the GPU. */
  clock: 'host' | 'timestamps' | 'waits';
  rounds: number;
  /** The step as training runs it, from the feeding of the batch to the reading of the loss. */
  stepMs: number;
  /** The sum of the kernels' times. */
  kernelsMs: number;
  flops: number;
  /** The bytes on the device. */
  memory: Record<'variables' | 'feeds' | 'constants' | 'scratch', number>;
  /** In the order in which they run. */
  kernels: ProfiledKernel[];
  /** On `cpu`, `wgsl` is a listing of the same statements as `wasm` has. */
  code: { wgsl: string; wasm?: Uint8Array<ArrayBuffer> }[];
}
