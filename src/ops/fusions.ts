// The built-in fusions. They use nothing that a hook file could not.
import type * as tf from '@tensorflow/tfjs';
import type { Pattern } from './definition.ts';
import { gelu } from './gelu.ts';
import { defineOp, keepAsBuiltIn } from './registry.ts';

const anyOf = (...patterns: Pattern[]): Pattern => ({ anyOf: patterns });

/** x·(1 + `signed`)/2, wherever the half is put. */
function gated(signed: Pattern): Pattern {
  const sum: Pattern = ['Add', 1, signed];
  return anyOf(
    ['Multiply', 0.5, 'x', sum],
    ['Multiply', 'x', ['RealDiv', sum, 2]],
    ['Multiply', ['RealDiv', 'x', 2], sum],
    ['RealDiv', ['Multiply', 'x', sum], 2],
  );
}

const CUBIC = 0.044715;
const SQUARE = anyOf(['Square', 'x'], ['Pow', 'x', 2], ['Multiply', 'x', 'x']);
const CUBIC_TERM = anyOf(
  ['Multiply', CUBIC, ['Pow', 'x', 3]],
  ['Multiply', CUBIC, 'x', SQUARE],
  ['Multiply', CUBIC, 'x', 'x', 'x'],
);
const SLOPE = Math.sqrt(2 / Math.PI);
const INNER = anyOf(
  ['Multiply', SLOPE, ['Add', 'x', CUBIC_TERM]],
  ['Multiply', SLOPE, 'x', ['Add', 1, anyOf(['Multiply', CUBIC, SQUARE], ['Multiply', CUBIC, 'x', 'x'])]],
);

const writtenGelu = defineOp({
  name: 'WrittenGelu',
  inputs: ['x'],
  attrs: { approximate: false },
  compose: ({ x }, attrs) => gelu(x, attrs),
  replaces: [
    { pattern: gated(['Erf', anyOf(['Multiply', 'x', Math.SQRT1_2], ['RealDiv', 'x', Math.SQRT2])]) },
    { pattern: gated(['Tanh', INNER]), attrs: () => ({ approximate: true }) },
  ],
});

/** It rounds as the four ops of `tf.dropout` do. */
const dropout = defineOp({
  name: 'Dropout',
  inputs: ['x', 'noise', 'keep'],
  elementwise: ({ x, noise, keep }) => x.mul(noise.add(keep).floor().div(keep)),
  gradient: (dy, { noise, keep }): { x: tf.Tensor } => ({ x: dropout(dy, noise, keep) }),
  replaces: {
    pattern: ['Multiply', 'x', ['RealDiv', ['Floor', ['Add', 'noise', 'keep']], 'divisor']],
    attrs({ constant, tensors }) {
      const floats = Object.values(tensors).every(({ dtype }) => dtype === 'float32');
      return floats && constant('keep') !== undefined && constant('keep') === constant('divisor') && {};
    },
  },
});

keepAsBuiltIn(writtenGelu, dropout);
