// Ops on one element at a time. They work in whatever order their first operand has.
import { util } from '@tensorflow/tfjs';
import { commonShape } from '../../graph/broadcast.ts';
import type { Node } from '../../graph/node.ts';
import { float, int, isNumber } from '../writing/text.ts';
import { ascending, call, CASTS, numberOf, ON_DEVICE, type Attributes, type Form, type Writer } from './form.ts';

const REPEATING = ['@broadcast', 'Reshape', 'ExpandDims', 'Tile'];

/** The value that all of a constant's elements have. */
export function uniformValue({ op, values, inputs, dtype }: Node): number | undefined {
  if (op === 'Const') return values!.length === 1 ? values![0] : undefined;
  const repeats = REPEATING.includes(op) || (op === 'Cast' && dtype === 'float32');
  return repeats ? uniformValue(Object.values(inputs)[0]) : undefined;
}

function alignedTo(w: Writer, operand: Node, order: number[]): string {
  const { length: rank } = operand.shape;
  if (rank === order.length) return w.as(operand, order);
  if (rank === 0 || order.every((axis, place) => axis === place)) return w.as(operand);
  const after = order.length - 1 - order.indexOf(order.length - 1);
  if (rank === 1) return after === 0 ? w.as(operand) : `${w.as(operand)}[:${', None'.repeat(after)}]`;
  return `${w.as(operand)}[${'None, '.repeat(order.length - rank)}...].permute(${order.join(', ')})`;
}

type Formula = (operands: string[], attrs: Attributes, node: Node) => string;

/** From the place `numbersFrom` on, an operand may be a Python number. */
const elementwise =
  (formula: Formula, numbersFrom = Infinity): Form =>
  (w, inputs, attrs, node) => {
    const given = Object.values(inputs);
    const bare = given.map((each) => (each.op === '@broadcast' ? each.inputs.x : each));
    const simplest = bare.map((each, place) =>
      place >= numbersFrom && each.dtype !== 'bool' ? (uniformValue(each) ?? each) : each,
    );
    const tensorsOf = (all: (Node | number)[]): Node[] => all.filter((each) => typeof each !== 'number');
    const spans = (all: Node[]): boolean =>
      all.length > 0 && util.arraysEqual(commonShape(Object.fromEntries(all.entries())), node.shape);
    const operands = [simplest, bare].find((all) => spans(tensorsOf(all))) ?? given;
    const whole = tensorsOf(operands).filter(({ shape }) => shape.length === node.shape.length);
    const leader = whole.find(({ shape }) => util.arraysEqual(shape, node.shape)) ?? whole[0];
    const order = leader ? w.orderOf(leader) : ascending(node.shape.length);
    const texts = operands.map((each, place) =>
      typeof each === 'number' ? numberOf(given[place].dtype, each) : alignedTo(w, each, order),
    );
    return { text: formula(texts, attrs, node), order };
  };

const operator = (sign: string): Form => elementwise(([a, b]) => `${a} ${sign} ${b}`, 0);
const method = (name: string): Form => elementwise(([x]) => `${x}.${name}()`);
const functional = (name: string): Form => elementwise(([x]) => `F.${name}(${x})`);
const rounding = (name: string): Form =>
  elementwise(([x], _, { dtype }) => (dtype === 'float32' ? `${x}.${name}()` : x));

const bound = (name: string, limit: string): Form =>
  elementwise(([a, b]) => {
    if (isNumber(a)) [a, b] = [b, a];
    return isNumber(b) ? `${a}.clamp(${limit}=${b})` : `torch.${name}(${a}, ${b})`;
  }, 0);

/** Leaves out an operand that changes nothing, unless it is a scalar of the user's, which may follow from the shard. */
const skipping =
  (neutral: number, usual: Form): Form =>
  (w, inputs, attrs, node) => {
    const { a, b } = inputs;
    const isNeutral = (each: Node): boolean =>
      uniformValue(each) === neutral && (each.attrs.fixed === true || each.shape.length > 0);
    const other = isNeutral(a) ? b : isNeutral(b) ? a : undefined;
    if (!other || !util.arraysEqual(other.shape, node.shape)) return usual(w, inputs, attrs, node);
    return { text: w.as(other, w.orderOf(other)), order: w.orderOf(other) };
  };

const tanhForm = (approximate: boolean): string | false => approximate && "approximate='tanh'";

const METHODS =
  'Abs Acos Acosh Asin Asinh Atan Atanh Cos Cosh Erf Exp Expm1 IsFinite IsInf IsNan Log Log1p Reciprocal Rsqrt ' +
  'Sigmoid Sign Sin Sinh Sqrt Square Tan Tanh';

export const ELEMENTWISE_FORMS: Record<string, Form> = {
  ...Object.fromEntries(METHODS.split(' ').map((op) => [op, method(op.toLowerCase())])),
  Add: skipping(0, operator('+')),
  AddN: elementwise((terms) => (terms.length > 2 ? `sum([${terms.join(', ')}])` : terms.join(' + '))),
  Sub: operator('-'),
  Multiply: skipping(1, operator('*')),
  RealDiv: operator('/'),
  FloorDiv: elementwise(
    ([a, b], _, { inputs }) => (inputs.a.dtype === 'int32' ? `${a} // ${b}` : `(${a} // ${b}).long()`),
    0,
  ),
  Mod: operator('%'),
  Pow: operator('**'),
  Atan2: elementwise(([a, b]) => `torch.atan2(${a}, ${b})`),
  Maximum: bound('maximum', 'min'),
  Minimum: bound('minimum', 'max'),
  Neg: elementwise(([x]) => `-${x}`),
  Floor: rounding('floor'),
  Ceil: rounding('ceil'),
  Round: rounding('round'),
  ClipByValue: elementwise(([x], { clipValueMin, clipValueMax }, { dtype }) => {
    const whole = (limit: number): number => Math.min(Math.max(Math.trunc(limit), -(2 ** 31)), 2 ** 31 - 1);
    const limits = [clipValueMin, clipValueMax].map((limit) =>
      numberOf(dtype, dtype === 'int32' ? whole(limit) : limit),
    );
    return `${x}.clamp(${limits.join(', ')})`;
  }),
  Relu: functional('relu'),
  Relu6: functional('relu6'),
  Elu: functional('elu'),
  Selu: functional('selu'),
  Softplus: functional('softplus'),
  '@logSigmoid': functional('logsigmoid'),
  LeakyRelu: elementwise(([x], { alpha }) => `F.leaky_relu(${x}, ${float(alpha)})`),
  Prelu: elementwise(([x, alpha]) => `torch.where(${x} > 0, ${x}, ${x} * ${alpha})`),
  Gelu: elementwise(([x], { approximate }) => call('F.gelu', x, tanhForm(approximate))),
  GeluGrad: elementwise(([dy, x], { approximate }) =>
    call('torch.ops.aten.gelu_backward', dy, x, tanhForm(approximate)),
  ),
  EluGrad: elementwise(([dy, y]) => `torch.where(${y} < 0, ${dy} * (${y} + 1), ${dy})`),
  Step: elementwise(
    ([x], { alpha }, { dtype }) => `torch.where(${x} > 0, ${numberOf(dtype, 1)}, ${numberOf(dtype, alpha)})`,
  ),
  Dropout: elementwise(([x, noise, keep]) => `${x} * (${noise} + ${keep}).floor() / ${keep}`, 2),
  RoundToHalf: elementwise(([x]) => `${x}.half().float()`),
  Equal: operator('=='),
  NotEqual: operator('!='),
  Less: operator('<'),
  LessEqual: operator('<='),
  Greater: operator('>'),
  GreaterEqual: operator('>='),
  LogicalAnd: operator('&'),
  LogicalOr: operator('|'),
  LogicalNot: elementwise(([x]) => `~${x}`),
  Cast: elementwise(([x], _, { dtype, inputs }) => (dtype === inputs.x.dtype ? x : `${x}.${CASTS[dtype]}()`)),
  Select: elementwise((operands) => `torch.where(${operands.join(', ')})`, 1),
  '@binaryCrossEntropy': elementwise(
    ([z, yes]) => `F.binary_cross_entropy_with_logits(${z}, ${yes}, reduction='none')`,
  ),
  // F.one_hot refuses an index outside the classes, which here gives a row without a one.
  OneHot(w, { indices }, { depth, onValue, offValue }, { dtype }) {
    const hits = `${w.as(indices)}[..., None] == torch.arange(${int(depth)}, ${ON_DEVICE})`;
    return `torch.where(${hits}, ${numberOf(dtype, onValue)}, ${numberOf(dtype, offValue)})`;
  },
};
