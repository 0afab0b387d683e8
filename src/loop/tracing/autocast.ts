// Chooses what mixed precision rounds to float16, and puts a `RoundToHalf` op there. As in PyTorch's autocast, that is
// what goes into and comes out of the model's products, while masks, statistics and losses keep their range.
import * as tf from '@tensorflow/tfjs';
import { inOrder, nameOf, nodesInOrder, type Node } from '../../graph/node.ts';

const PRODUCTS = /^(BatchMatMul|(Conv2D|DepthwiseConv2dNative)(BackpropInput|BackpropFilter)?)$/;

/** Their results are kept for the backward pass, and are never masks. */
const RECTIFIERS = new Set(['Relu', 'Relu6', 'LeakyRelu', 'Prelu', 'Elu', 'Selu', 'Gelu']);

/** They give the same elements in another shape or order. */
const VIEWS = new Set(['Reshape', 'ExpandDims', 'Transpose']);

/** Their gradients look for the element that equals the result, and would find none after rounding. */
const EXTREMES = new Set(['Max', 'Min']);

/** What a mean consists of, also over replicas. */
const AVERAGING = new Set(['Mean', 'Sum', 'AddN', 'RealDiv', 'Reshape']);

const inputsOf = (node: Node): Node[] => Object.values(node.inputs);
const behindViews = (node: Node): Node => (VIEWS.has(node.op) ? behindViews(inputsOf(node)[0]) : node);
const isBackward = ({ origin }: Node): boolean => origin?.backward === true;
const inModel = ({ origin }: Node): boolean => origin?.hook === 'createModel' || origin?.layer !== undefined;

function isBias(node: Node): boolean {
  const source = behindViews(node);
  return (
    source.op === 'Variable' && source.shape.length === 1 && tf.engine().registeredVariables[nameOf(source)].trainable
  );
}

/** Whether `node` is one of `rounded` less its mean. A norm keeps that for the backward pass, and it has the same range. */
function centres(node: Node, rounded: Set<Node>): boolean {
  if (node.op !== 'Sub') return false;
  const x = behindViews(node.inputs.a);
  return (
    rounded.has(x) && inOrder([node.inputs.b], (each) => (AVERAGING.has(each.op) ? inputsOf(each) : [])).includes(x)
  );
}

/** The floats that depend on a variable, and on the batch or a gradient. So weights are none, and neither is the input. */
function activationsAmong(nodes: Node[]): Set<Node> {
  const following = (isSource: (node: Node) => boolean): Set<Node> => {
    const found = new Set<Node>();
    for (const node of nodes) if (isSource(node) || inputsOf(node).some((input) => found.has(input))) found.add(node);
    return found;
  };
  const fed = following((node) => node.op === 'Feed' || isBackward(node));
  return new Set(
    [...following(({ op }) => op === 'Variable')].filter((node) => fed.has(node) && node.dtype === 'float32'),
  );
}

function chooseRounded(nodes: Node[]): Set<Node> {
  const activations = activationsAmong(nodes);
  const products = nodes.filter((node) => PRODUCTS.test(node.op) && inModel(node) && activations.has(node));
  // What leads to no further product in its direction is the model's output, or a weight's gradient.
  const earlier = (node: Node): Node[] => inputsOf(node).filter((input) => isBackward(input) === isBackward(node));
  const hidden = new Set(inOrder(products.flatMap(earlier), earlier));
  const readers = new Map<Node, Node[]>(nodes.map((node) => [node, []]));
  for (const node of nodes) for (const input of inputsOf(node)) readers.get(input)!.push(node);

  /** A product's bias and rectifier are part of its kernel, so one rounding after them is enough. */
  function endOfLayer(node: Node): Node {
    const [next, ...others] = readers.get(node)!;
    if (others.length > 0 || !hidden.has(next)) return node;
    const addsBias = next.op === 'Add' && inputsOf(next).some(isBias);
    return addsBias || next.op === 'Reshape' || RECTIFIERS.has(next.op) ? endOfLayer(next) : node;
  }

  const chosen = new Set(
    [
      ...products.flatMap(inputsOf),
      ...products.filter((node) => hidden.has(node)).map(endOfLayer),
      ...[...hidden].filter((node) => RECTIFIERS.has(node.op) && inModel(node)),
    ].map(behindViews),
  );
  for (const node of hidden) if (centres(node, chosen)) chosen.add(node);
  return new Set([...chosen].filter((node) => activations.has(node) && !EXTREMES.has(node.op)));
}

/** Rounds the activations behind `results` and their gradients. Whoever holds such a node now holds the rounded one. */
export function autocast(results: Node[]): void {
  for (const node of chooseRounded(nodesInOrder(results))) {
    Object.assign(node, { op: 'RoundToHalf', inputs: { x: { ...node } }, attrs: {}, result: 0 });
  }
}
