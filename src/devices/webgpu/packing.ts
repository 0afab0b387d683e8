// Decides which launches of a stage share a dispatch.
import { statementsIn, type Kernel } from '../../kernels/language/ir.ts';
import type { KernelItem } from '../arena.ts';

/** The statements of a dispatch's kernels together. A shader takes more than twice as long to compile as its halves. */
const HEAVIEST = 4000;

/**
 * Gives the dispatches of each stage. Kernels share one only if they are of one kind and always run in the same stages,
 * so that each is compiled once.
 */
export function packed(
  stages: KernelItem[][],
  kernels: Kernel[],
  kindOf: (kernel: Kernel) => string,
): KernelItem[][][] {
  const stagesOf = kernels.map((): number[] => []);
  for (const [place, stage] of stages.entries()) for (const { kernel } of stage) stagesOf[kernel].push(place);

  const open = new Map<string, { weight: number }>();
  const packOf = kernels.map((kernel, index) => {
    const key = `${kindOf(kernel)} ${stagesOf[index].join()}`;
    const weight = statementsIn(kernel.body).length;
    if ((open.get(key)?.weight ?? Infinity) + weight > HEAVIEST) open.set(key, { weight: 0 });
    open.get(key)!.weight += weight;
    return open.get(key)!;
  });
  return stages.map((stage) => {
    const packs = new Map<object, KernelItem[]>(stage.map(({ kernel }) => [packOf[kernel], []]));
    for (const launch of stage.toSorted((a, b) => a.kernel - b.kernel)) packs.get(packOf[launch.kernel])!.push(launch);
    return [...packs.values()];
  });
}
