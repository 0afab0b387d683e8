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

export interface PassDescription {
  /** Its entry point in the WGSL, and its export in the WebAssembly. */
  wgsl: string;
  wasm: string;
  /** The work items: threads, or workgroups where `threads` is given. */
  items: number;
  threads?: number;
  barriers: number;
  sharedBytes: number;
  /** Of each thread. */
  privateBytes: number;
  /** The memory that the caller of the WebAssembly function lends it. */
  wasmOwnBytes: number;
}

export interface KernelDescription {
  name: string;
  inputs: string[];
  outputs: string[];
  /** In the order of the address table. */
  parameters: (Parameter & { bytes: number })[];
  workspaceBytes: number;
  passes: PassDescription[];
  options: { fold: boolean; debug: number; values: Record<string, number> };
  tiling?: { key: string; value: number | string; values: (number | string)[] };
  lines?: Listing['lines'];
}

/** The generated code. Each part is made when it is first read. */
export interface Listing {
  /** One module, with an entry point for each pass. */
  readonly wgsl: string;
  /** One module, with a function for each pass. */
  readonly wasm: Uint8Array<ArrayBuffer>;
  /** It is JSON. */
  readonly description: KernelDescription;
  /** From debug level 1: for lines of `wgsl`, counted from 1, the line of the hook file that wrote them. */
  readonly lines?: Record<number, number>;
}

/** The kernel for one value of its tiling key. */
export interface Variant extends Listing {
  tiling?: number | string;
  parameters: Parameter[];
  /** They run one after another, those that fill tensors first. The buffers of each are the `parameters`, in order. */
  passes: Kernel[];
  /** Reads the `status`, where there is one. */
  problem?(status: Int32Array): string | undefined;
}

/** Its own listing is that of the chosen variant, or else of the first. */
export interface BuiltKernel extends Listing {
  name: string;
  variants: Variant[];
  /** The variant that the shapes pick. Without it, timing picks one. */
  chosen?: number;
}
