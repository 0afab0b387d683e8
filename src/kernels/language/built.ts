// What building a kernel gives: all that a plan needs in order to launch it.
import type { Kernel } from './ir.ts';

export type KernelDType = 'float32' | 'int32' | 'uint32' | 'float16';

/** A tensor in global memory. A scalar input is an `input` of the shape []. */
export interface Parameter {
  name: string;
  /** A `status` is the int32 tensor in which a kernel that checks its bounds notes a fault. */
  role: 'input' | 'output' | 'workspace' | 'status';
  dtype: KernelDType;
  shape: number[];
}

/** The kernel for one value of its tiling key. */
export interface Variant {
  tiling?: number | string;
  parameters: Parameter[];
  /** They run one after another, those that fill tensors first. The buffers of each are the `parameters`, in order. */
  passes: Kernel[];
  /** Reads the `status`, where there is one. */
  problem?(status: Int32Array): string | undefined;
}

export interface BuiltKernel {
  name: string;
  variants: Variant[];
  /** The variant that the shapes pick. Without it, timing picks one. */
  chosen?: number;
}
