import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { defineOp } from '../api/index.ts';
import { evaluate } from '../graph/evaluate.ts';
import { nodesInOrder } from '../graph/node.ts';
import { trace } from '../graph/trace.ts';
import { OPS } from '../kernels/ops/registry.ts';
import { forgetUserOps } from './registry.ts';

beforeAll(() => tf.setBackend('cpu'));
afterEach(forgetUserOps);

const X = [-2, -0.5, 1, 3];

/** The ops that the value and the gradient of `body` trace to, and both at X. */
function traced(body) {
  const roots = trace(OPS, (tracer) => {
    const x = tracer.feed('x', { shape: [4], dtype: 'float32' });
    let y;
    const gradient = tf.grad((input) => (y = tf.keep(body(input))).sum())(x);
    return [y, gradient].map((tensor) => tracer.nodeOf(tensor));
  });
  const leaf = ({ op, attrs }) =>
    op !== 'Feed' ? undefined : attrs.name === 'x' ? Float32Array.from(X) : Int32Array.of(1, 2);
  const [value, gradient] = evaluate(roots, OPS, leaf).map((values) => [...values]);
  const names = (nodes) => nodesInOrder(nodes).flatMap(({ op }) => (/Feed|Const|Reshape|Cast/.test(op) ? [] : op));
  return { forward: names([roots[0]]), all: names(roots), value, gradient };
}

const eager = (body) => body(tf.tensor(X)).arraySync();
const near = (values) => values.map((value) => expect.closeTo(value, 5));

describe('an op that stands in', () => {
  test('takes attributes of the same name, and keeps the stock gradient if it has none', () => {
    defineOp({
      name: 'Odd',
      inputs: ['x'],
      attrs: { alpha: 0 },
      elementwise: ({ x }, { alpha }) => x.add(alpha),
      standsIn: { ops: 'LeakyRelu' },
    });
    const body = (x) => x.leakyRelu(0.25);
    expect(traced(body)).toMatchObject({
      forward: ['Odd'],
      value: X.map((x) => x + 0.25),
      gradient: [0.25, 0.25, 1, 1],
    });
    expect(eager(body)).toEqual(X.map((x) => x + 0.25));
    forgetUserOps();
    expect(eager(body)).toEqual([-0.5, -0.125, 1, 3]);
  });

  test('maps attributes by a function, for several kernels, and may call the kernel that it stands in for', () => {
    defineOp({
      name: 'Capped',
      inputs: ['x'],
      attrs: { cap: 0 },
      compose: ({ x }, { cap }) => x.relu().minimum(cap),
      standsIn: {
        ops: ['Relu', 'Relu6', 'Elu'],
        attrs: (_, { op }) => op !== 'Elu' && { cap: op === 'Relu' ? 2 : 0.5 },
      },
    });
    expect(traced((x) => x.relu())).toMatchObject({ value: [0, 0, 1, 2], gradient: [0, 0, 1, 0] });
    expect(eager((x) => x.relu6())).toEqual([0, 0, 0.5, 0.5]);
    expect(traced((x) => x.elu()).forward).toEqual(['Elu']);
  });

  test('takes a variable number of inputs', () => {
    defineOp({
      name: 'Total',
      inputs: ['...all'],
      elementwise: ({ all }) => all.reduce((a, b) => a.add(b)).add(all.length),
      standsIn: { ops: ['Add', 'AddN'] },
    });
    expect(traced((x) => tf.addN([x, x, x])).value).toEqual(X.map((x) => 3 * x + 3));
    expect(eager((x) => x.add(x))).toEqual(X.map((x) => 2 * x + 2));
  });

  test('drops an input by the type of the op, or by an attribute', () => {
    const drop = [
      { input: 'alpha', op: 'Prelu' },
      { input: 1, op: 'Concat', when: { axis: 0 } },
    ];
    defineOp({
      name: 'Negated',
      inputs: ['x'],
      elementwise: ({ x }) => x.neg(),
      standsIn: { ops: ['Prelu', 'Relu', 'Concat'], drop },
    });
    for (const body of [(x) => x.prelu([1]), (x) => x.relu(), (x) => tf.concat([x, x])])
      expect(eager(body)).toEqual(X.map((x) => -x));
    expect(() => tf.concat([tf.ones([1, 1]), tf.ones([1, 1])], 1)).toThrow('Negated takes x, but stands in for Concat');
    expect(() => traced((x) => tf.concat([x, x]))).toThrow(
      'Negated gives float32 [4], but stands in for Concat, which gives float32 [8]',
    );
  });
});

describe('a pattern', () => {
  const sigmoid = (x) => 1 / (1 + Math.exp(-x));
  const swish = {
    name: 'Swish',
    inputs: ['x'],
    elementwise: ({ x }) => x.mul(100),
    replaces: { pattern: ['Multiply', 'x', ['Sigmoid', 'x']] },
  };

  test("becomes one op with that op's gradient, in either order, and only for the same tensor", () => {
    defineOp({ ...swish, gradient: (dy) => ({ x: dy.mul(7) }) });
    for (const body of [(x) => x.mul(x.sigmoid()), (x) => x.sigmoid().mul(x)])
      expect(traced(body)).toMatchObject({ forward: ['Swish'], value: X.map((x) => 100 * x), gradient: [7, 7, 7, 7] });
    expect(traced((x) => x.neg().mul(x.sigmoid())).forward).not.toContain('Swish');
  });

  test('does not look into a custom gradient', () => {
    defineOp(swish);
    const stopped = tf.customGrad((x) => ({ value: x.sigmoid(), gradFunc: (dy) => dy.mul(0) }));
    expect(traced((x) => x.mul(stopped(x)))).toMatchObject({
      forward: ['Sigmoid', 'Multiply'],
      gradient: near(X.map(sigmoid)),
    });
  });

  test('maps its inputs, its attributes and several outputs', () => {
    defineOp({
      name: 'Both',
      inputs: ['input'],
      outputs: ['inner', 'outer'],
      attrs: { alpha: 0, factor: 0 },
      elementwise: ({ input }, { alpha, factor }) => [input.add(alpha), input.add(factor)],
      replaces: {
        pattern: ['Multiply:product', ['LeakyRelu:leak', 'x'], 'factor'],
        inputs: { input: 'x' },
        outputs: ['leak', 'product'],
        attrs: ({ attrs, constant }) => ({ alpha: attrs.leak.alpha, factor: constant('factor') }),
      },
    });
    const { forward, value, gradient } = traced((x) => {
      const inner = x.leakyRelu(0.5);
      return inner.mul(10).sub(inner);
    });
    expect(forward).toEqual(['Both', 'Both', 'Sub']);
    expect(value).toEqual([9.5, 9.5, 9.5, 9.5]);
    expect(gradient).toEqual([4.5, 4.5, 9, 9]);
  });
});

describe('the built-in fusions', () => {
  const c = Math.sqrt(2 / Math.PI);
  test.each([
    (x) => x.mul(0.5).mul(tf.erf(x.div(Math.SQRT2)).add(1)),
    (x) => x.mul(tf.add(1, tf.erf(x.div(tf.sqrt(2)))).div(2)),
    (x) => tf.erf(x.mul(0.70710678)).add(1).mul(x).div(2),
    (x) => x.mul(0.5).mul(tf.tanh(x.add(x.pow(3).mul(0.044715)).mul(c)).add(1)),
    (x) => x.mul(tf.tanh(x.mul(x).mul(x).mul(0.044715).add(x).mul(0.7978845608)).add(1).mul(0.5)),
    (x) => x.mul(tf.tanh(x.square().mul(0.044715).add(1).mul(x).mul(c)).add(1)).mul(0.5),
  ])('make one op of the GELU %s', (body) => {
    const { forward, all, value, gradient } = traced(body);
    expect(forward).toEqual(['Gelu']);
    expect(all).toEqual(['Gelu', 'GeluGrad']);
    expect(value).toEqual(near(eager(body)));
    expect(gradient).toEqual(near(eager(tf.grad((x) => body(x).sum()))));
  });

  test('leave a formula alone that is not quite GELU', () => {
    expect(traced((x) => x.mul(0.5).mul(tf.erf(x.mul(0.707)).add(1))).all).not.toContain('Gelu');
  });

  test('make one op of dropout, whose gradient has the same mask', () => {
    const { forward, value, gradient } = traced((x) => tf.dropout(x, 0.5));
    expect(forward).toEqual(['RandomUniform', 'Dropout']);
    expect(new Set(gradient)).toEqual(new Set([0, 2]));
    expect(value).toEqual(X.map((x, at) => x * gradient[at]));
  });
});
