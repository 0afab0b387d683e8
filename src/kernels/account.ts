// What a part of a plan stands for and what it costs. Only a profile and a summary of the model ask.
import type { Graph } from '../graph/graph.ts';
import { inOrder, type Node } from '../graph/node.ts';
import type { Group } from './fuse.ts';
import { statementsIn, type Kernel, type Operator, type Statement } from './language/ir.ts';
import { lower } from './lower.ts';
import { wordsIn, type Term } from './term.ts';

export interface Account {
  /** The ops that it computes, the inlined ones too, each after those that it reads. */
  nodes: Node[];
  /** The op that gives the kernel its name: the one with the most work. */
  leader?: Node;
  /** Floating-point operations: those of matrix products and convolutions, which are exact, and the rest. */
  productFlops: number;
  otherFlops: number;
  /** The whole size of the tensors that it reads, and of those that it writes. */
  bytesRead: number;
  bytesWritten: number;
}

const LEAVES = ['Const', 'Feed', 'Variable'];
const ARITHMETIC: Operator[] = [
  'add',
  'sub',
  'mul',
  'div',
  'min',
  'max',
  'neg',
  'abs',
  'sqrt',
  'floor',
  'ceil',
  'round',
];

const total = (numbers: number[]): number => numbers.reduce((sum, each) => sum + each, 0);

/** Every branch counts as taken, and a loop whose bounds only the run knows as one round. */
function flopsOfKernel({ items, workgroup, body }: Kernel): number {
  const constants = new Map(
    statementsIn(body).flatMap((each) => (each.kind === 'constant' ? [[each.result.id, each.value]] : [])),
  );
  function count(statement: Statement): number {
    if ('body' in statement) {
      const rounds =
        statement.kind === 'loop' ? constants.get(statement.to.id)! - constants.get(statement.from.id)! : 1;
      return total(statement.body.map(count)) * (Number.isNaN(rounds) ? 1 : Math.max(rounds, 0));
    }
    if (statement.kind !== 'apply' || statement.result.type !== 'f32') return 0;
    return (
      statement.result.lanes * (statement.operator === 'fma' ? 2 : Number(ARITHMETIC.includes(statement.operator)))
    );
  }
  return items * (workgroup?.threads ?? 1) * total(body.map(count));
}

function productsIn(term: Term): number {
  if (term.kind === 'contraction') return term.size * term.depth;
  return term.kind === 'map' && term.products ? term.size * term.work : 0;
}

const otherFlopsIn = (term: Term): number =>
  term.kind === 'map' && term.cost !== 'view' && !term.products ? term.size * term.work : 0;

export function accountFor({ members }: Group, inlined: Set<Term>, kernel: Kernel, buffers: Term[]): Account {
  const inlinedInto = ({ inputs }: Term): Term[] => inputs.map(({ term }) => term).filter((term) => inlined.has(term));
  const terms = inOrder(members, inlinedInto);
  const nodes = [...new Set(terms.flatMap(({ node }) => (node && !LEAVES.includes(node.op) ? node : [])))];
  const workOf = (term: Term): number => 2 * productsIn(term) + otherFlopsIn(term);
  const heaviest = terms.filter(({ node }) => nodes.includes(node!)).toSorted((a, b) => workOf(a) - workOf(b));
  const statements = statementsIn(kernel.body);
  const touched = (kind: 'load' | 'store'): number => {
    const used = new Set(statements.flatMap((each) => (each.kind === kind ? each.address.buffer : [])));
    return 4 * total(buffers.filter((_, buffer) => used.has(buffer)).map(wordsIn));
  };
  return {
    nodes,
    leader: heaviest.at(-1)?.node,
    productFlops: Math.round(2 * total(terms.map(productsIn))),
    otherFlops: Math.round(members[0].kind === 'launched' ? flopsOfKernel(kernel) : total(terms.map(otherFlopsIn))),
    bytesRead: touched('load'),
    bytesWritten: touched('store'),
  };
}

/** The floating-point operations of each matrix product and convolution of a graph. They are the same on any device. */
export function productFlopsOf(graph: Graph): Map<Node | undefined, number> {
  const { outputs } = lower(graph, { accumulators: 1, vectorLoadCost: 1, unroll: 1 });
  const flops = new Map<Node | undefined, number>();
  for (const term of inOrder(outputs, ({ inputs }) => inputs.map((input) => input.term)))
    flops.set(term.node, (flops.get(term.node) ?? 0) + 2 * productsIn(term));
  return flops;
}
