// Max pooling over images of [batch, y, x, channel], and its gradient.
import { backend_util } from '@tensorflow/tfjs';
import type { Attrs, Spec } from '../../graph/node.ts';
import { ravel, unravel, type Builder } from '../language/builder.ts';
import { isNan } from '../language/math.ts';
import type { Value } from '../language/value.ts';
import { mapped, SCALAR_OF, type Op, type Read, type Tensor } from '../term.ts';
import { axesOf } from './geometry.ts';

const UNROLLED_TAPS = 9;

/** Up to here, float16 holds every whole number. */
const WHOLE_HALVES = 2048;

function geometry({ shape }: Spec, { filterSize, strides, pad, dimRoundingMode }: Attrs): backend_util.Conv2DInfo {
  const input = shape as [number, number, number, number];
  const rounding = dimRoundingMode as 'floor' | undefined;
  return backend_util.computePool2DInfo(input, filterSize as number, strides as number, 1, pad as number, rounding);
}

/** The greatest value of each window, or the pixel where it first stands. */
function windowMaximum(x: Tensor, g: backend_util.Conv2DInfo, wanted: 'value' | 'pixel'): Tensor {
  const axes = axesOf(g);
  const taps = axes.map((axis) => axis.taps);
  const half = x.term.half && (wanted === 'value' || g.inHeight * g.inWidth <= WHOLE_HALVES);
  const dtype = wanted === 'pixel' && !half ? 'int32' : x.dtype;
  function at(k: Builder, index: Value, [read]: Read[]): Value {
    const [batch, outY, outX, channel] = unravel(index, g.outShape);
    // A tap in the padding reads the nearest pixel, which is in the window too.
    const sample = (tap: Value[]): { value: Value; pixel: Value } => {
      const [y, x_] = [outY, outX].map((out, axis) => {
        const { stride, before, input } = axes[axis];
        return out
          .mul(stride)
          .add(tap[axis])
          .sub(before)
          .clamp(0, input - 1);
      });
      return { value: read(ravel(k, [batch, y, x_, channel], x.shape)), pixel: y.mul(g.inWidth).add(x_) };
    };
    const first = sample([k.index(0), k.index(0)]);
    const best = k.variable(first.value, index.lanes);
    const place = wanted === 'pixel' ? k.variable(first.pixel, index.lanes) : undefined;
    k.loops(taps, UNROLLED_TAPS, (tap) => {
      const [{ value, pixel }, leader] = [sample(tap), best.get()];
      const wins = value.gt(leader);
      place?.set(wins.select(pixel, place.get()));
      best.set((place || value.type !== 'f32' ? wins : wins.or(isNan(value))).select(value, leader));
    });
    return (place ?? best).get().to(SCALAR_OF[dtype]);
  }
  const overlaps = axes.some(({ taps: length, stride }) => length > stride);
  return mapped({ shape: g.outShape, dtype }, [[x, overlaps ? 'many' : 'once']], at, {
    cost: 'loop',
    work: taps[0] * taps[1],
    half,
  });
}

export const POOLING_OPS: Record<string, Op> = {
  MaxPool: {
    infer: ({ x }, attrs) => ({ dtype: x.dtype, shape: geometry(x, attrs).outShape }),
    lower: ({ x }, { attrs }) => windowMaximum(x, geometry(x, attrs), 'value'),
  },

  MaxPoolGrad: {
    infer: ({ input }) => input,
    lower({ dy, input }, node) {
      const g = geometry(input, node.attrs);
      const axes = axesOf(g);
      const windows = axes.map(({ taps, stride }) => Math.ceil(taps / stride));
      function at(k: Builder, index: Value, [readGradient, readWinner]: Read[]): Value {
        const [batch, y, x, channel] = unravel(index, input.shape);
        const total = k.variable(k.constant('f32', 0), index.lanes);
        k.loops(windows, UNROLLED_TAPS, (back) => {
          const out = [y, x].map((c, axis) => c.add(axes[axis].before).over(axes[axis].stride).sub(back[axis]));
          const exists = out.map((c, axis) => c.ge(0).and(c.lt(axes[axis].output)));
          const nearest = out.map((c, axis) => c.clamp(0, axes[axis].output - 1));
          const window = ravel(k, [batch, ...nearest, channel], g.outShape);
          const won = readWinner(window).to('i32').eq(y.mul(g.inWidth).add(x));
          total.set(total.get().add(exists[0].and(exists[1]).and(won).select(readGradient(window), 0)));
        });
        return total.get();
      }
      const winners = windowMaximum(input, g, 'pixel');
      return mapped(
        node,
        [
          [dy, 'many'],
          [winners, 'many'],
        ],
        at,
        { work: 2 * windows[0] * windows[1] },
      );
    },
  },
};
