// Runs one defined op with no emitter in the way. It is what the `reference` device has for such an op.
import { valuesOf, wordsOf } from '../devices/arena.ts';
import { TARGET } from '../devices/cpu/device.ts';
import type { Node, Values } from '../graph/node.ts';
import { singleOp } from '../graph/single-op.ts';
import { interpret } from '../kernels/language/interpret.ts';
import { buildPlan, type Slot } from '../kernels/plan.ts';

export function interpreted(node: Node, inputs: Record<string, Values>): Values {
  const { kernels, stages, feeds, outputs, sizes } = buildPlan(singleOp([node]), TARGET);
  const memory = new Int32Array(sizes.feeds + sizes.scratch);
  const addressOf = ({ space, offset }: Slot): number => (space === 'feeds' ? 0 : sizes.feeds) + offset;
  for (const [name, slot] of feeds) memory.set(wordsOf(inputs[name]), addressOf(slot));
  for (const item of stages.flat()) {
    if (item.kind === 'kernel')
      for (const row of item.rows) interpret(kernels[item.kernel], memory, row.map(addressOf));
  }
  const [output] = outputs;
  return valuesOf(memory.slice(addressOf(output), addressOf(output) + output.size), node.dtype);
}
