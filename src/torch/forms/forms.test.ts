// Holds each op and layer of an export, and its gradient, to the studio's. All of them share one model, for speed.
import * as tf from '@tensorflow/tfjs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { flake8, PYTHON, python } from '../../../tooling/torchrun.testing.ts';
import { CASES } from '../../devices/cases.testing.ts';
import { OPS } from '../../kernels/ops/registry.ts';
import { EXCEPTIONS, LAYERS } from '../../loop/layers.testing.ts';
import { hookFile } from '../../loop/tiny.testing.ts';
import { expectSameLines, expectSameTensors, exportHookFile, readBack } from '../export.testing.ts';
import { FORMS } from './registry.ts';

test('every compiled op that a hook can call has a form', () => {
  expect(Object.keys(OPS).filter((op) => !FORMS.has(op))).toEqual(['DecodeBytes']);
});

const slopeOf = (f, x) => tf.grad((each) => f(each).square().sum())(x);

const MORE_CASES = {
  'ops of the fallback': [
    [[7]],
    (x) => [
      ...['acos', 'asinh', 'atanh', 'cosh', 'sinh', 'tan'].map((op) => tf[op](x.mul(0.9))),
      x.atan2(2),
      x.add(3).acosh(),
    ],
  ],
  'tensors from nothing': [
    [[3]],
    (x) =>
      [tf.eye(3), tf.linspace(0, 1, 3), tf.range(5, 2), tf.range(1, 7, 2), tf.ones([2, 3])].map((each) => x.mul(each)),
  ],
  'images in the order of PyTorch': [
    [[2, 5, 4, 3], [1, 1, 3, 3], [4, 3], [3]],
    (x, filter, row, channel) => {
      const y = tf.conv2d(x, filter, 1, 'valid');
      const moved = [
        y.pad([
          [0, 0],
          [1, 0],
          [0, 2],
          [0, 1],
        ]),
        y.tile([1, 2, 1, 1]),
        y.reverse(2),
        y.slice([0, 1, 0, 1]),
        y.gather([1, 0], 2),
      ];
      const joined = [
        tf.concat([y, x], 2),
        tf.stack([x, y], 1),
        ...tf.split(y, 3, 3),
        ...tf.unstack(y, 2),
        y.add(x),
        x.mul(y),
      ];
      return [
        ...moved,
        ...joined,
        y.mul(row),
        y.sub(channel),
        y.sum(1),
        y.max([1, 3], true),
        y.cumsum(3),
        y.softmax(),
        y.prod(2),
      ];
    },
  ],
  'gradients that a hook takes': [
    [
      [2, 5, 4, 2],
      [2, 2, 2, 1],
    ],
    (x, w) =>
      [tf.conv2d, tf.depthwiseConv2d].flatMap((op) => [
        slopeOf((each) => tf.maxPool(op(each, w, 2, 'same').elu(), 2, 1, 'same'), x),
        slopeOf((each) => op(x, each, 2, 'same'), w),
      ]),
    { gradients: false },
  ],
  'gradients of its own': [
    [[5], [5]],
    (a, b) => {
      const stopped = tf.customGrad((x) => ({ value: x.clone(), gradFunc: () => tf.zerosLike(x) }));
      const odd = tf.customGrad((x, y, save) => {
        save([y.exp()]);
        return { value: x.mul(y), gradFunc: (dy, [kept]) => [dy.mul(kept), dy.clipByValue(-0.1, 0.1).mul(x)] };
      });
      return [stopped(a).mul(a), odd(a.tanh(), b).sin(), tf.losses.softmaxCrossEntropy(b.abs(), a), a.logSigmoid()];
    },
  ],
};

/** No hook calls the first, and the second draws other numbers. */
const LEFT_OUT = ['bytes as floats', 'random numbers'];

async function expectSameStep(source) {
  const { folder, goOn } = await exportHookFile(source, 1);
  const [{ steps, validations }, studio] = [
    await python(folder, ['train.py', '--json', '--steps', '2']),
    await goOn(2),
  ];
  expectSameLines(validations, studio.of('validation'));
  expectSameTensors((await readBack(folder)).checkpoints[0], studio.of('checkpoint').at(-1).checkpoint);
  expectSameLines(steps, studio.steps);
  expect(flake8(folder)).toBe('');
}

describe.skipIf(!PYTHON)('in PyTorch', () => {
  test('every op gives the values and the gradients of the studio', { timeout: 240_000 }, async () => {
    globalThis.cases = Object.entries({ ...CASES, ...MORE_CASES }).filter(([name]) => !LEFT_OUT.includes(name));
    onTestFinished(() => delete globalThis.cases);
    await expectSameStep(
      hookFile({
        settings: '{ batchSize: 1, shuffle: false, validateEvery: 1 }',
        createDataset:
          '() => datasets.fromTensors({ train: [tf.ones([4]), tf.zeros([4])], validation: [tf.ones([1]), tf.zeros([1])] })',
        createModel: `() => {
          const inputs = cases.map(([name, [shapes]]) => shapes.map((shape, at) => tf.variable(tf.randomUniform(shape, -1, 1), true, name + '/' + at)));
          return (x) => cases.reduce((total, [name, [, body, { gradients = true } = {}]], place) =>
            [body(...inputs[place])].flat().reduce((sum, result, at) => {
              const floats = result.toFloat();
              const weights = tf.range(0, result.size).sin().add(1.5).reshape(result.shape);
              const weighted = tf.where(floats.isFinite(), floats, 7).mul(weights);
              lockstep.log(name + ' ' + at, weighted.abs().sum());
              return gradients ? sum.add(weighted.sum()) : sum;
            }, total), x);
        }`,
        // The weights stay, and the slot is the gradient.
        createOpt: "() => optimizers.chain([() => ({ gradient, slot }) => slot('gradient', () => gradient).mul(0)])",
        updatePre: '({ gradients }) => ({ updateGradients: gradients })',
      }),
    );
  });

  test('every layer trains as in the studio', { timeout: 240_000 }, async () => {
    const branches = LAYERS.filter(([name]) => !EXCEPTIONS.includes(name)).map(
      ([, shape, code]) => `(() => {
        const input = tf.input({ shape: [${shape}] });
        const x = tf.layers.dense({ units: ${shape.at(-1)} }).apply(input);
        return tf.model({ inputs: input, outputs: ${code.replace(/([dD]ropout|rate|stddev): 0\.\d/g, '$1: 0')} });
      })()`,
    );
    await expectSameStep(
      hookFile({
        settings: '{ batchSize: 3, lr: 0.01, validateEvery: 1 }',
        createDataset:
          '() => { const split = () => [tf.randomUniform([6, 96], 0, 3), tf.zeros([6])]; return datasets.fromTensors({ train: split(), validation: split() }); }',
        createModel: `() => {
          const models = [${branches}];
          return (x, { training }) => tf.addN(models.map((model, place) => {
            const shape = model.inputs[0].shape.slice(1);
            const y = model.apply(x.slice([0, 0], [-1, tf.util.sizeFromShape(shape)]).reshape([-1, ...shape]), { training });
            const flat = y.reshape([x.shape[0], -1]);
            const loss = flat.sub(tf.range(0, flat.shape[1]).sin()).square().mean(1);
            lockstep.log('layer ' + place, loss);
            return loss;
          }));
        }`,
        createOpt: '() => optimizers.sgd()',
      }),
    );
  });
});
