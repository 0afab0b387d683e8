import * as tf from '@tensorflow/tfjs';
import { internals } from 'tfjs-internals';
import { expect, test } from 'vitest';
import { seedRandom } from '../loop/setup.ts';
import { hookFile } from '../loop/tiny.testing.ts';
import { runHookFile } from '../worker/session.testing.ts';

const sequential = (...layers) => `() => tf.sequential({ layers: [\n${layers.join(',\n')}] })`;
const dense = (size, more = '') =>
  `tf.layers.dense({ inputShape: [${size}], units: ${size}, useBias: false, ${more} })`;
const own = (...values) => `() => {\n${values.map((value) => `tf.variable(${value});`).join('\n')} return (x) => x; }`;

/** The message of a run that is refused, and that has not made the values of a large tensor. */
async function refusal(hooks) {
  const { failure } = await runHookFile(hookFile(hooks), { device: 'cpu' });
  expect(process.memoryUsage().arrayBuffers).toBeLessThan(2 ** 28);
  expect(failure.kind).toBe('input');
  return failure.message;
}

test.each([
  ['a dense layer', sequential(dense(1e5)), 3, '40,000,000,000'],
  ['an orthogonal one', sequential(dense(1e5, "kernelInitializer: 'orthogonal'")), 3, '40,000,000,000'],
  ['an embedding', sequential('tf.layers.embedding({ inputDim: 1e7, outputDim: 512 })'), 3, '20,480,000,000'],
  ['layers that fit one by one', sequential(dense(2e4), dense(2e4), dense(2e4)), 5, '4,800,000,000'],
  ['zeros', own('tf.zeros([1e5, 1e5])'), 3, '40,000,000,000'],
  ['an identity matrix', own('tf.eye(1e5)'), 3, '40,000,000,000'],
  ['scaled noise', own('tf.randomNormal([1e5, 1e5]).mul(0.02)'), 3, '40,000,000,000'],
  [
    'variables that fit one by one',
    own('tf.ones([3e8])', 'tf.fill([3e8], 2)', 'tf.randomUniform([3e8])', 'tf.zeros([3e8])'),
    6,
    '4,800,000,000',
  ],
])('a model of %s is refused with its line and the bytes', async (_, createModel, line, bytes) => {
  expect(await refusal({ createModel })).toMatch(
    new RegExp(`^createModel, line ${line}: .* ${bytes} bytes, but the device has 4,294,967,296`),
  );
});

test("the optimizer's slots count", async () => {
  const createModel = '() => { const w = tf.variable(tf.randomNormal([6e8])); return (x) => x.mul(w.sum()); }';
  expect(await refusal({ createModel })).toMatch(/the model and its optimizer need 4,800,000,\d+ bytes/);
});

test('activations that are too large are refused, though their gradient is traced as a tensor of ones', async () => {
  const createModel =
    '() => { const w = tf.variable(tf.ones([40000, 1])); return (x) => x.mul(w.matMul(w, false, true).mean()); }';
  expect(await refusal({ createModel })).toMatch(/need [\d,]{13,} bytes, but the device has 4,294,967,296/);
});

test('values that wait until they are read are those of stock TensorFlow.js', () => {
  const shape = [1024, 1024];
  const make = () => {
    seedRandom(0, 'model');
    const random = [tf.randomNormal, tf.truncatedNormal, tf.randomUniform];
    const tensors = random.map((op, index) => op(shape, 1, 2, undefined, index === 1 ? 0 : undefined));
    tensors.push(tf.ones(shape), tf.zeros(shape), tf.fill(shape, 3), tf.randomNormal([1]));
    return tensors.reverse().map((tensor) => tensor.dataSync().slice(-3));
  };
  const waited = make();
  const overrides = new Map(internals.opOverrides);
  internals.opOverrides.clear();
  try {
    expect(waited).toEqual(make());
  } finally {
    for (const [name, override] of overrides) internals.opOverrides.set(name, override);
  }
});
