// Turns the items of a plan into the rows of the profile.
import type { Profiler } from '../../devices/device.ts';
import { describeShape } from '../../graph/nest.ts';
import type { Node, Origin } from '../../graph/node.ts';
import type { Account } from '../../kernels/account.ts';
import type { PlanItem } from '../../kernels/plan.ts';
import type { ProfiledKernel, ProfiledOp } from './reports.ts';

export type LineOf = (origin: Origin) => number | undefined;

const gflopsOf = (flops: number, ms: number): number | null => (flops > 0 && ms > 0 ? flops / ms / 1e6 : null);

function opsOf(nodes: Node[], lineOf: LineOf): ProfiledOp[] {
  const ops = new Map<string, ProfiledOp>();
  for (const { op, shape, origin } of nodes) {
    const { layer, hook, gradientOf } = origin ?? {};
    const facts = { op, shape, layer, hook: hook || undefined, line: origin && lineOf(origin), gradientOf };
    const key = JSON.stringify(facts);
    ops.set(key, { ...facts, count: (ops.get(key)?.count ?? 0) + 1 });
  }
  return [...ops.values()];
}

function shapesOf({ inputs, shape }: Node): string {
  const taken = Object.values(inputs).map((input) => describeShape(input.shape));
  return `${[...taken.slice(0, 3), ...(taken.length > 3 ? ['…'] : [])].join(', ')} → ${describeShape(shape)}`.trim();
}

function accountsOf(item: PlanItem): Account[] {
  if (item.kind === 'kernel') return item.accounts!;
  const { node, reads, write } = item;
  const bytesRead = 4 * reads.reduce((words, { size }) => words + size, 0);
  return [{ nodes: [node], leader: node, productFlops: 0, otherFlops: 0, bytesRead, bytesWritten: 4 * write.size }];
}

function describeItem(
  item: PlanItem,
  stage: number,
  ms: number,
  lineOf: LineOf,
  products: Set<Node | undefined>,
): ProfiledKernel {
  const accounts = accountsOf(item);
  const total = (figure: Exclude<keyof Account, 'nodes' | 'leader'>): number =>
    accounts.reduce((sum, account) => sum + account[figure], 0);
  const flops = total('productFlops') + total('otherFlops');
  const [{ leader }] = accounts;
  const sumsParts = products.has(leader) && total('productFlops') === 0;
  const onlyMoves = item.kind === 'kernel' && leader && flops === 0;
  return {
    name: leader?.op ?? 'Copy',
    shapes: leader ? shapesOf(leader) : '',
    part: onlyMoves ? 'layout' : sumsParts ? 'sum of parts' : undefined,
    fallback: item.kind === 'fallback',
    stage,
    launches: accounts.length,
    ms,
    flops,
    productFlops: total('productFlops'),
    gflops: gflopsOf(flops, ms),
    bytesRead: total('bytesRead'),
    bytesWritten: total('bytesWritten'),
    ops: opsOf(
      accounts.flatMap(({ nodes }) => nodes),
      lineOf,
    ),
    code: item.kind === 'kernel' ? item.kernel : undefined,
  };
}

/** A line is found in a call stack, which takes long to read. */
function remembering(lineOf: LineOf): LineOf {
  const lines = new Map<Origin, number | undefined>();
  return (origin) => (lines.has(origin) ? lines : lines.set(origin, lineOf(origin))).get(origin);
}

export function describeItems({ plan, items }: Profiler, times: number[], lineOf: LineOf): ProfiledKernel[] {
  const stages = new Map(plan.stages.flatMap((stage, index) => stage.map((item) => [item, index + 1])));
  const products = new Set(items.flatMap(accountsOf).flatMap((each) => (each.productFlops > 0 ? each.leader : [])));
  const lines = remembering(lineOf);
  return items.map((item, index) => describeItem(item, stages.get(item)!, times[index], lines, products));
}
