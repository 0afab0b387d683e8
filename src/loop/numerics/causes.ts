// The likely cause of a fault, and its remedy, in plain words.
import { backend_util, util } from '@tensorflow/tfjs';
import { inOrder, nameOf, type Node } from '../../graph/node.ts';
import { isSlot } from '../slots.ts';
import type { Culprit, Spot } from './blame.ts';
import { isAllFinite, peakOf } from './ranges.ts';
import { inputsOf, type Replay } from './replay.ts';
import { STATUS, type Flagged } from './status.ts';
import { brief } from './wording.ts';

/** The run's loss so far. */
export interface Trend {
  least: number;
  latest: number;
}

/** No weight of a healthy model comes near this. */
const HUGE_WEIGHT = 1e4;
const LOSS_GROWTH = 100;

/** Below this, an op has not overflowed by the mere size of its inputs. */
const LARGE_INPUT = 1e9;

/** What an elementwise op has read for the first of the elements. */
function operandsAt({ node, places: [at] }: Spot, replay: Replay): number[] {
  const rank = node.shape.length;
  const place = util.indexToLoc(at, rank, util.computeStrides(node.shape));
  return inputsOf(node).map((input) => {
    const { shape } = input;
    const spread = backend_util.getBroadcastDims(shape, node.shape);
    const own = place.slice(rank - shape.length).map((each, axis) => (spread.includes(axis) ? 0 : each));
    return replay.of(input)[own.reduce((index, each, axis) => index * shape[axis] + each, 0)];
  });
}

const OFF_ZERO = 'Add a small number to the input, or clamp it with tf.maximum.';

/** For an op that is not defined at its input. Gives `undefined` for one that has overflowed. */
function undefinedAt(spot: Spot, replay: Replay): string | undefined {
  const { op, origin } = spot.node;
  const operands = (): number[] => operandsAt(spot, replay);
  const slope = `The slope of ${origin?.gradientOf} is infinite at 0. ${OFF_ZERO}`;
  switch (op) {
    case 'Log':
    case 'Log1p': {
      const x = operands()[0] + (op === 'Log1p' ? 1 : 0);
      return x < 0
        ? `It takes the logarithm of a negative number, ${brief(x)}. Keep the input above 0, as with tf.maximum(x, 1e-7).`
        : `It takes the logarithm of 0. ${OFF_ZERO} For chances, work from logits with tf.logSoftmax.`;
    }
    case 'Sqrt':
    case 'Rsqrt': {
      const [x] = operands();
      return x < 0
        ? `It takes the square root of a negative number, ${brief(x)}. Clamp the input with tf.maximum.`
        : `It divides by the square root of 0. ${OFF_ZERO}`;
    }
    case 'RealDiv':
    case 'Reciprocal':
    case 'Mod': {
      const [a, b] = op === 'Reciprocal' ? [1, ...operands()] : operands();
      if (b !== 0) return undefined;
      if (['Sqrt', 'Rsqrt', 'Log'].includes(origin?.gradientOf ?? '')) return slope;
      return `It divides ${brief(a)} by 0. Add a small number to the divisor, or use tf.divNoNan.`;
    }
    case 'Pow': {
      const [a, b] = operands();
      if (a === 0) return origin?.backward ? slope : `It raises 0 to a negative power, ${brief(b)}. ${OFF_ZERO}`;
      if (a > 0 || Number.isInteger(b)) return undefined;
      return `It raises a negative number, ${brief(a)}, to a power that is not whole, ${brief(b)}.`;
    }
    case 'Asin':
    case 'Acos':
    case 'Acosh':
    case 'Atanh':
      return `${op} is not defined at ${brief(operands()[0])}. Clamp the input with tf.clipByValue.`;
    default:
      return undefined;
  }
}

function overflowed(spot: Spot, replay: Replay): string {
  const { op } = spot.node;
  if (op === 'Exp' || op === 'Expm1') {
    const x = brief(operandsAt(spot, replay)[0]);
    return `exp overflows above 88.7, and its input is ${x}. Subtract the maximum first, or use tf.logSumExp or tf.softplus.`;
  }
  if (op === 'RoundToHalf') {
    const x = brief(operandsAt(spot, replay)[0]);
    return `${x} does not fit float16, which ends at 65504. Scale the values down, or keep them in float32.`;
  }
  const peak = Math.max(...inputsOf(spot.node).map((input) => peakOf(replay.of(input))));
  if (peak >= LARGE_INPUT)
    return `Its inputs are as large as ${brief(peak)}, and its result is beyond float32, which ends at 3.4e+38.`;
  return Number.isNaN(replay.of(spot.node)[spot.places[0]])
    ? `${op} has no result for some of these inputs, as for the logarithm or the root of a negative number, or 0/0.`
    : 'Its result is infinite: it grows beyond float32, or divides by a number at or near 0.';
}

function divergence(replay: Replay, { least, latest }: Trend, spot: Spot): string | undefined {
  const rate = replay.step.feeds['the rate'][0];
  const remedy = `The rate, ${brief(rate)}, is likely too high: lower it, or warm it up.`;
  const weights = replay.nodes.filter(
    (node) => node.op === 'Variable' && node.dtype === 'float32' && !isSlot(nameOf(node)),
  );
  const peak = Math.max(0, ...weights.map((node) => peakOf(replay.of(node))));
  if (spot.node.origin?.hook === 'createOpt') return `The update itself overflows. ${remedy}`;
  // Weights that were large from the start are not the rate's doing.
  if (rate === 0 || replay.step.feeds['the step'][0] === 1) return undefined;
  if (peak >= HUGE_WEIGHT) return `The run has diverged: its weights have grown as large as ${brief(peak)}. ${remedy}`;
  if (latest > LOSS_GROWTH * Math.max(Math.abs(least), 1))
    return `The run has diverged: its loss has grown from ${brief(least)} to ${brief(latest)}. ${remedy}`;
  return undefined;
}

/** Whether the value of `node` goes nowhere but into sides of a `where`, with only elementwise ops between. */
function feedsWhere(node: Node, replay: Replay): boolean {
  const onward = (each: Node): Node[] =>
    each.op === 'Select' && each !== node
      ? []
      : replay.readersOf(each).filter(({ origin, dtype }) => !origin?.backward && dtype === 'float32');
  const reached = inOrder(onward(node), onward);
  const isElementwise = ({ shape, op }: Node): boolean =>
    util.arraysEqual(shape, node.shape) && !/MatMul|Conv|Softmax/.test(op);
  return reached.some(({ op }) => op === 'Select') && reached.every(isElementwise);
}

function untakenSide({ node, trail }: Culprit, replay: Replay): boolean {
  const { origin } = node;
  const isItsForward = (each: Node): boolean => !each.origin?.backward && each.origin?.site === origin?.outer?.site;
  const forward = origin?.backward ? replay.ops.find(isItsForward) : node;
  const madeNan = replay.of(node).some(Number.isNaN) || trail.some(({ hasNan }) => hasNan);
  const lossIsFinite = replay.step.vitals.loss.every((loss) => isAllFinite(replay.of(loss)));
  return lossIsFinite && madeNan && forward !== undefined && feedsWhere(forward, replay);
}

const UNTAKEN =
  'This lies on the side of a tf.where that is not taken, so the loss is finite. But the gradient goes through both ' +
  'sides, and 0 times NaN or infinity is NaN. Make the input safe first, as with tf.where(condition, x, 1).';

/** Of an op that has made NaN or infinity out of finite inputs. */
export function causeOfNonFinite(spot: Spot | Culprit, replay: Replay, trend: Trend): string {
  const invalid = undefinedAt(spot, replay);
  const sentences = invalid ? [invalid] : [overflowed(spot, replay), divergence(replay, trend, spot)];
  if (!('trail' in spot)) sentences.push('This reaches neither the loss nor a gradient.');
  else if (untakenSide(spot, replay)) sentences.push(UNTAKEN);
  return sentences.filter(Boolean).join(' ');
}

/** Of a leaf that holds them. `reader` is the op that is reported. */
export function causeOfLeaf({ node, places }: Spot, reader: Node, replay: Replay): string {
  const value = replay.of(node)[places[0]];
  if (node.op === 'Feed') return `The data itself holds ${value}. Fill in those values, or leave the examples out.`;
  if (node.op === 'Variable')
    return `The variable ${nameOf(node)} held ${value} before this step: from the start, a hook or an earlier step.`;
  if (Number.isNaN(value)) return 'A constant holds NaN. Look at the numbers and the tensors that this line uses.';
  return /Softmax|^Sub$/.test(reader.op) && value < 0
    ? 'A mask of -Infinity covers a whole row, so nothing is left to normalise. Leave one entry open, or use -1e9.'
    : `A constant holds ${value}, and no mask takes it out. Infinity times 0, or less itself, is NaN. Use a large number.`;
}

/** Of a result that is finite, but not the true one. */
export function causeOfWrongValue(spot: Flagged): string {
  if (spot.status & STATUS.negation) return 'The least int32, -2147483648, has no opposite, and stays as it is.';
  if (spot.status & STATUS.integer)
    return 'The result is beyond int32, which ends at 2147483647. Compute it in float32, or reduce it sooner.';
  if (spot.status & STATUS.unsigned) return 'A negative number becomes an index, which counts from 0.';
  return 'The result is too small for float32, and becomes 0. That is harmless, unless a later op divides by it.';
}
