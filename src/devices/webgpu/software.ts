// What the compiler assumes of a software adapter.
import type { Target } from '../../kernels/term.ts';

/** Every load is a gather there, so a large tile wins. */
export const softwareTarget = (features: Pick<ReadonlySet<string>, 'has'>): Target => ({
  accumulators: 16,
  vectorLoadCost: 4,
  unroll: 1,
  vectorsFrom: 1 << 14,
  quads: features.has('subgroups'),
});
