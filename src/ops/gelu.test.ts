import * as tf from '@tensorflow/tfjs';
import { expect, test } from 'vitest';
import { opsIn } from '../devices/agreement.testing.ts';
import { gelu } from './gelu.ts';

// The values are those of torch.nn.functional.gelu in float64, at -3, -0.5, 0 and 2.
test.each([
  [false, [-0.0040497, -0.1542688, 0.0, 1.9544997], [-0.0119456, 0.1325049, 0.5, 1.0852318]],
  [true, [-0.0036374, -0.154286, 0.0, 1.9545977], [-0.0115842, 0.1326301, 0.5, 1.0860993]],
])('with approximate: %s, eager code gets the values and the gradient of PyTorch', (approximate, values, slopes) => {
  const x = tf.tensor([-3, -0.5, 0, 2]);
  const near = (numbers) => numbers.map((number) => expect.closeTo(number, 5));
  expect(gelu(x, { approximate }).arraySync()).toEqual(near(values));
  expect(
    tf
      .grad((y) => gelu(y, { approximate }))(x)
      .arraySync(),
  ).toEqual(near(slopes));
});

test.each([
  ['gelu', (x) => gelu(x)],
  ["the layers' gelu", (x) => tf.layers.activation({ activation: 'gelu' }).apply(x)],
  ["the layers' gelu_new", (x) => tf.layers.activation({ activation: 'gelu_new' }).apply(x)],
])('%s is traced as one op, and its gradient as another', (_, activation) => {
  const computing = (body) => opsIn([[[2, 3]], body, { gradients: false }]).filter((op) => !/Feed|Const/.test(op));
  expect(computing(activation)).toEqual(['Gelu']);
  expect(computing(tf.grad(activation))).toEqual(['GeluGrad']);
});

test('what is no tensor, and an option that does not fit, are refused', () => {
  expect(() => gelu([1])).toThrow('gelu takes a tensor');
  expect(() => gelu(tf.scalar(1), { aproximate: true })).toThrow('Did you mean approximate?');
  expect(() => gelu(tf.scalar(1), { approximate: 'none' })).toThrow('approximate must be true or false');
});
