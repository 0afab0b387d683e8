// What a check of an op finds: plain data, which the screen and the command line read.

export interface DeviceCheck {
  device: 'reference' | 'cpu' | 'webgpu';
  /** Why the op did not run there. The figures are then absent. */
  skipped?: string;
  /** The median time of a call, with the copying of its inputs and outputs. */
  ms?: number;
  /** From the first device that ran it, relative to the largest output. */
  difference?: number;
}

export interface OpCheck {
  name: string;
  /** Each input's dtype and shape, such as `float32 [64, 128]`. */
  inputs: string[];
  passed: boolean;
  /** What is wrong, in sentences. */
  problems: string[];
  devices: DeviceCheck[];
  /** For each float input, how far its gradient is from finite differences, relatively. Absent for an op without one. */
  gradients?: { input: string; difference: number }[];
}

export interface KernelCode {
  /** Tells an op's kernels apart, such as `tiling 16`. It may be empty. */
  label: string;
  wgsl: string;
  wasm: Uint8Array<ArrayBuffer>;
  /** JSON. */
  description: string;
}

/** One of a hook file's own ops. */
export interface OpReport extends OpCheck {
  line?: number;
  kind: string;
  /** Where its arguments came from: its `example`, the shapes of its first call in a step, or neither. */
  arguments: 'example' | 'step' | 'default';
  kernels: KernelCode[];
}
