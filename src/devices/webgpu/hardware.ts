// What the compiler assumes of a GPU.
import type { Target } from '../../kernels/term.ts';

/** A GPU needs more threads than a large tile leaves. WebGPU does not say how many, so this is a mid-sized one's. */
export const hardwareTarget = (features: Pick<ReadonlySet<string>, 'has'>): Target => ({
  accumulators: 4,
  vectorLoadCost: 1,
  unroll: 4,
  gpu: { threads: 1 << 15, subgroups: features.has('subgroups') },
});
