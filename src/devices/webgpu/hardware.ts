// What the compiler assumes of a GPU.
import type { Target } from '../../kernels/term.ts';

/** A GPU needs more threads than a large tile leaves. */
export const HARDWARE: Target = { accumulators: 4, vectorLoadCost: 1, unroll: 4 };
