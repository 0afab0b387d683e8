// Turns traced nodes into a graph: dead ops go, equal ops merge, and the constants' values part from the structure.
import { mapValues } from './evaluate.ts';
import { spellNonFinite } from './json.ts';
import { nodesInOrder, type Node, type Values } from './node.ts';

export interface Graph {
  /** Each after its inputs. */
  nodes: Node[];
  outputs: Node[];
  /** The variables' values after the step, by name. */
  updates: Map<string, Node>;
  /** The values of the constants that are not literals. Such a node has its place here as `attrs.index`. */
  constants: Values[];
  /** Graphs with the same signature differ in `constants` at most, and so can share a compiled program. */
  signature: string;
}

/** Larger constants merge only when they are the very same array. */
const COMPARED_BY_VALUE = 64;

const STRUCTURAL_NUMBERS = new Set([0, 1, -1, 2, 3, 0.5]);

/**
 * A literal is compiled into the kernels. Any other constant is data, so a hook can change it at no cost. The rule
 * looks at no history: a resumed run must compile the very same kernels.
 */
export function isLiteral({ op, values, attrs }: Node): boolean {
  if (op !== 'Const' || !values || values.length > 1) return false;
  return values.length === 0 || attrs.fixed === true || STRUCTURAL_NUMBERS.has(values[0]);
}

/** A replacer makes `JSON.stringify` several times as slow, and only a text with a null in it can need one. */
function textOf(attrs: Node['attrs']): string {
  const text = JSON.stringify(attrs);
  return text.includes('null') ? JSON.stringify(attrs, spellNonFinite) : text;
}

export function buildGraph(outputs: Node[], updates: Map<string, Node> = new Map()): Graph {
  const nodes: Node[] = [];
  const lines: string[] = [];
  const constants: Values[] = [];
  const constantIndices = new Map<string | Values, number>();
  const placeOfLine = new Map<string, number>();
  const places = new Map<Node, number>();
  const merged = (node: Node): Node => nodes[places.get(node)!];

  function attrsOf(node: Node): Node['attrs'] {
    const { values } = node;
    if (!values) return node.attrs;
    if (isLiteral(node)) return { fixed: true, value: values[0] };
    const key = values.length > COMPARED_BY_VALUE ? values : `${node.dtype} ${values.join()}`;
    if (!constantIndices.has(key)) constantIndices.set(key, constants.push(values) - 1);
    return { index: constantIndices.get(key), length: values.length };
  }

  for (const node of nodesInOrder([...outputs, ...updates.values()])) {
    const attrs = attrsOf(node);
    let inputs = '';
    for (const name in node.inputs)
      inputs += `${inputs && ','}[${JSON.stringify(name)},${places.get(node.inputs[name])}]`;
    // Checkpoints hold a hash of this text, which is the JSON of a list.
    const line = `["${node.op}",${node.result ?? null},[${node.shape.join()}],"${node.dtype}",[${inputs}],${textOf(attrs)}]`;
    let place = placeOfLine.get(line);
    if (place === undefined) {
      placeOfLine.set(line, (place = nodes.length));
      nodes.push({ ...node, attrs, inputs: mapValues(node.inputs, merged) });
      lines.push(line);
    }
    places.set(node, place);
  }

  lines.push(outputs.map((node) => places.get(node)).join());
  for (const [name, node] of updates) lines.push(`${name}=${places.get(node)}`);
  return {
    nodes,
    outputs: outputs.map(merged),
    updates: new Map([...updates].map(([name, node]) => [name, merged(node)])),
    constants,
    signature: lines.join('\n'),
  };
}

/** Copies `roots` and all that they depend on. `change` gets each copy, and may give another node for it. */
export function rewritten(roots: Node[], change: (copy: Node) => Node): Node[] {
  const copies = new Map<Node, Node>();
  for (const node of nodesInOrder(roots))
    copies.set(node, change({ ...node, inputs: mapValues(node.inputs, (input) => copies.get(input)!) }));
  return roots.map((node) => copies.get(node)!);
}

/** The same values, computed from variables that arrive as feeds under their own names. */
export const withVariablesFed = (outputs: Node[]): Node[] =>
  rewritten(outputs, (node) => (node.op === 'Variable' ? { ...node, op: 'Feed' } : node));

export function sameConstants(first: Graph, second: Graph): boolean {
  return first.constants.every((values, index) => {
    const others = second.constants[index];
    return values === others || values.every((value, at) => Object.is(value, others[at]));
  });
}
