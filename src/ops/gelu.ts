import * as tf from '@tensorflow/tfjs';
import { describeValue } from '../graph/nest.ts';
import { checkKeys } from '../graph/spelling.ts';
import { activeTracer } from '../graph/trace.ts';

/**
 * The activation x·Φ(x), where Φ is the normal distribution function, or with `approximate` its tanh form.
 * In a traced hook it is one op.
 */
export function gelu<T extends tf.Tensor>(x: T, options: { approximate?: boolean } = {}): T {
  if (!(x instanceof tf.Tensor)) throw new Error(`gelu takes a tensor, but got ${describeValue(x)}.`);
  checkKeys(options, 'an option of gelu', ['approximate']);
  const { approximate = false } = options;
  if (typeof approximate !== 'boolean') {
    throw new Error(`approximate must be true or false, but is ${describeValue(approximate)}.`);
  }
  return tf.tidy(() => {
    const floats = x.dtype === 'float32' ? x : x.toFloat();
    if (activeTracer()) return tf.engine().runKernel('Gelu', { x: floats }, { approximate }) as T;
    const signed = approximate
      ? tf.tanh(tf.mul(floats.square().mul(0.044715).add(1).mul(floats), Math.sqrt(2 / Math.PI)))
      : tf.erf(floats.mul(Math.SQRT1_2));
    return floats.mul<T>(signed.add(1).mul(0.5));
  });
}
