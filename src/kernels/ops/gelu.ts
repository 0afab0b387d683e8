// GELU, x·Φ(x), as one op. With `approximate`, Φ is the tanh form of Hendrycks and Gimpel.
import * as tf from '@tensorflow/tfjs';
import type { Attrs } from '../../graph/node.ts';
import { erf, exp, sigmoid } from '../language/math.ts';
import type { Value } from '../language/value.ts';
import type { Op } from '../term.ts';
import { elementwise } from './elementwise.ts';

/** (1 + tanh u) / 2 is sigmoid(2u), and here 2u is LINEAR·x + CUBIC·x³. */
const LINEAR = 2 * Math.sqrt(2 / Math.PI);
const CUBIC = 0.044715 * LINEAR;
const DENSITY_AT_0 = 1 / Math.sqrt(2 * Math.PI);

/** Beyond this, Φ is 0 or 1 in float32, and powers of x could only overflow. */
const SATURATED = 20;

/** Φ(x) and its derivative. */
function gate(unbounded: Value, { approximate }: Attrs): [share: Value, slope: Value] {
  const x = unbounded.to('f32').clamp(-SATURATED, SATURATED);
  const square = x.mul(x);
  if (!approximate) return [erf(x.mul(Math.SQRT1_2)).fma(0.5, 0.5), exp(square.mul(-0.5)).mul(DENSITY_AT_0)];
  const share = sigmoid(square.fma(CUBIC, LINEAR).mul(x));
  return [share, share.mul(x.like(1).sub(share)).mul(square.fma(3 * CUBIC, LINEAR))];
}

/** The same for a number. Φ(x) − ½ is the density times x + x³/3 + x⁵/(3·5) + …, whose terms have one sign. */
function plainGate(unbounded: number, { approximate }: Attrs): [share: number, slope: number] {
  const x = Math.min(Math.max(unbounded, -SATURATED), SATURATED);
  if (approximate) {
    const share = 1 / (1 + Math.exp(-LINEAR * x - CUBIC * x ** 3));
    return [share, share * (1 - share) * (LINEAR + 3 * CUBIC * x * x)];
  }
  const density = DENSITY_AT_0 * Math.exp((-x * x) / 2);
  if (Math.abs(x) > 8) return [Number(x > 0), 0];
  let sum = 0;
  for (let term = x, odd = 3; Math.abs(term) > 1e-17 * Math.abs(sum); term *= (x * x) / odd, odd += 2) sum += term;
  return [0.5 + density * sum, density];
}

/** GELU's second derivative, 2Φ′ + x·Φ″. Only a loss on gradients needs it, so it is left to ordinary ops. */
function curvature(unbounded: tf.Tensor, { approximate }: Attrs): tf.Tensor {
  const x = unbounded.clipByValue(-SATURATED, SATURATED);
  const square = x.square();
  if (!approximate) return square.mul(-0.5).exp().mul(DENSITY_AT_0).mul(tf.sub(2, square));
  const share = square.mul(CUBIC).add(LINEAR).mul(x).sigmoid();
  const pace = square.mul(3 * CUBIC).add(LINEAR);
  const bend = tf.sub(1, share.mul(2)).mul(pace.square()).mul(x);
  return share.mul(tf.sub(1, share)).mul(tf.addN([pace.mul(2), bend, square.mul(6 * CUBIC)]));
}

const timesSlope = (dy: tf.Tensor, x: tf.Tensor, attrs: tf.NamedAttrMap): tf.Tensor =>
  tf.engine().runKernel('GeluGrad', { dy, x }, attrs);

const infer: Op['infer'] = ({ x }) => ({ shape: x.shape, dtype: 'float32' });

export const GELU_OPS: Record<string, Op> = {
  Gelu: {
    infer,
    gradient: {
      inputsToSave: ['x'],
      gradFunc: (dy, [x], attrs) => ({ x: () => timesSlope(dy as tf.Tensor, x, attrs) }),
    },
    plain: ({ x }, { attrs }) => Float32Array.from(x, (value) => value * plainGate(value, attrs)[0]),
    lower: ({ x }, { attrs }) => elementwise('float32', [x], (value) => value.to('f32').mul(gate(value, attrs)[0])),
  },
  GeluGrad: {
    infer,
    gradient: {
      inputsToSave: ['dy', 'x'],
      gradFunc: (outer, [dy, x], attrs) => ({
        dy: () => timesSlope(outer as tf.Tensor, x, attrs),
        x: () => dy.mul(outer as tf.Tensor).mul(curvature(x, attrs)),
      }),
    },
    plain: ({ dy, x }, { attrs }) =>
      Float32Array.from(x, (value, at) => {
        const [share, slope] = plainGate(value, attrs);
        return dy[at] * (share + value * slope);
      }),
    lower: ({ dy, x }, { attrs }) =>
      elementwise('float32', [dy, x], (outer, value) => {
        const [share, slope] = gate(value, attrs);
        return outer.mul(value.to('f32').fma(slope, share));
      }),
  },
};
