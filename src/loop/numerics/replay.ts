// Runs a step one op at a time, and keeps every value. Each op is a program of its own, so nothing is fused.
import type { Device } from '../../devices/device.ts';
import { mapValues } from '../../graph/evaluate.ts';
import { nameOf, sizeOf, spread, type Node, type Spec, type Values } from '../../graph/node.ts';
import { singleOp } from '../../graph/single-op.ts';
import type { OpenStep } from '../compiled.ts';
import { Programs } from '../programs.ts';

const MOST_BYTES = 2 ** 31;

export const isLeaf = ({ op }: Node): boolean => op === 'Const' || op === 'Feed' || op === 'Variable';

export const inputsOf = (node: Node): Node[] => Object.values(node.inputs);

/** By the longest way from a leaf, which is the order in which replicas in lockstep would come to the ops. */
function byDepth(nodes: Node[]): Node[] {
  const depths = new Map<Node, number>();
  for (const node of nodes) depths.set(node, 1 + Math.max(-1, ...inputsOf(node).map((input) => depths.get(input)!)));
  return nodes.toSorted((a, b) => depths.get(a)! - depths.get(b)!);
}

export class Replay {
  readonly step: OpenStep;
  /** The leaves, and then the ops in their order. */
  readonly nodes: Node[];
  readonly ops: Node[];
  private readonly values = new Map<Node, Values>();
  private readonly readers = new Map<Node, Node[]>();
  private readonly programs: Programs;
  private readonly betweenOps: () => Promise<void>;

  /** It touches no variable of `device`. `betweenOps` may throw to end it. */
  constructor(step: OpenStep, device: Device, betweenOps: () => Promise<void>) {
    this.step = step;
    this.nodes = byDepth(step.nodes);
    this.ops = this.nodes.filter((node) => !isLeaf(node));
    this.programs = new Programs(device, (compile) => compile());
    this.betweenOps = betweenOps;
    for (const node of this.nodes) {
      this.readers.set(node, []);
      for (const input of inputsOf(node)) this.readers.get(input)!.push(node);
    }
  }

  async runAll(variables: Map<string, Values>): Promise<void> {
    const bytes = this.nodes.reduce((total, { op, shape }) => total + (op === 'Reshape' ? 0 : 4 * sizeOf(shape)), 0);
    if (bytes > MOST_BYTES) {
      const [needed, most] = [bytes, MOST_BYTES].map((count) => count.toLocaleString('en'));
      throw new Error(`Its values take ${needed} bytes, and a replay keeps at most ${most}. Use a smaller batch.`);
    }
    const leaves: Record<string, ((node: Node) => Values) | undefined> = {
      Const: (node) => spread(node, node.values!),
      Feed: (node) => this.step.feeds[nameOf(node)],
      Variable: (node) => variables.get(nameOf(node))!,
    };
    for (const node of this.nodes) this.values.set(node, leaves[node.op]?.(node) ?? (await this.run(node, this.of)));
  }

  of = (node: Node): Values => this.values.get(node)!;

  readersOf = (node: Node): Node[] => this.readers.get(node)!;

  /** The op of `node`, on the values that `valuesOf` gives for its inputs. Their arrays say the dtypes of numbers. */
  async run(node: Node, valuesOf: (input: Node) => Values): Promise<Values> {
    const feeds = mapValues(node.inputs, valuesOf);
    if (node.op === 'Reshape') return feeds.x;
    await this.betweenOps();
    const inputs = mapValues(node.inputs, ({ shape, dtype }, name): Spec => ({
      shape,
      dtype: feeds[name] instanceof Float32Array ? 'float32' : dtype,
    }));
    const graph = singleOp([{ ...node, inputs }]);
    const [result] = await (await this.programs.for(graph)).run(feeds, graph.constants);
    return result;
  }

  dispose(): void {
    this.programs.dispose();
  }
}
