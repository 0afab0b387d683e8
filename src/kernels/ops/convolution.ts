// 2D convolution and its gradients, each as a matmul that is never written out.
import { sizeOf } from '../../graph/node.ts';
import { ravel, unravel } from '../language/builder.ts';
import { contracted, reshaped, type Op } from '../term.ts';
import { filterGradientRule, gradientOf, inputGradientRule } from './convolution-gradients.ts';
import { axesOf, eachCovering, geometry, withPadding } from './geometry.ts';
import { transposed } from './layout.ts';
import { partsOfSum } from './matmul.ts';
import { summed } from './reductions.ts';

export const CONVOLUTION_OPS: Record<string, Op> = {
  Conv2D: {
    infer: ({ x, filter }, attrs) => ({ dtype: 'float32', shape: geometry(x.shape, filter.shape, attrs).outShape }),
    gradient: gradientOf('Conv2D'),
    lower({ x, filter }, { attrs, shape }, { unroll }) {
      const g = geometry(x.shape, filter.shape, attrs);
      const { image, under } = withPadding(x, g);
      const [pixels, taps] = [shape.slice(0, 3), filter.shape.slice(0, 3)];
      return contracted(shape, image, filter, {
        outer: 1,
        rows: sizeOf(pixels),
        columns: g.outChannels,
        depth: sizeOf(taps),
        unroll,
        stretches: (k, _, visit) =>
          visit({
            grid: taps,
            factors: (tap) => [
              (row) => under(k, unravel(row, pixels), tap),
              (column) => ravel(k, [...tap, column], filter.shape),
            ],
          }),
      });
    },
  },

  Conv2DBackpropFilter: {
    ...filterGradientRule(false),
    lower({ x, dy }, { attrs, shape }, target) {
      const g = geometry(x.shape, shape, attrs);
      const { image, under } = withPadding(x, g);
      const depth = sizeOf(dy.shape.slice(0, 3));
      // A part is some whole images. Those are too few for a GPU, where it is some of the lines of all images.
      const [slices, ...slice] = target.gpu ? [g.batchSize * g.outHeight, 1, g.outWidth] : dy.shape.slice(0, 3);
      const parts = partsOfSum(Math.max(1, slices), depth, sizeOf(shape), target);
      const taps = shape.slice(0, 3);
      const partial = contracted([parts, ...shape], image, dy, {
        outer: parts,
        rows: sizeOf(taps),
        columns: g.outChannels,
        depth: depth / parts,
        unroll: target.unroll,
        leftAlong: 'rows',
        stretches: (k, part, visit) =>
          visit({
            grid: [slices / parts, ...slice],
            factors([within, y, x]) {
              const at = part.mul(slices / parts).add(within);
              const pixel = [...(target.gpu ? unravel(at, [g.batchSize, g.outHeight]) : [at, y]), x];
              return [(row) => under(k, pixel, unravel(row, taps)), (column) => ravel(k, [...pixel, column], dy.shape)];
            },
          }),
      });
      return reshaped(summed(partial, [0]), shape);
    },
  },

  // A tile holds one pixel of several images. They share the taps that reach it, so no product is wasted on padding.
  Conv2DBackpropInput: {
    ...inputGradientRule(false),
    lower({ dy, filter }, { attrs, shape }, { unroll }) {
      const g = geometry(shape, filter.shape, attrs);
      const [vertical, horizontal] = axesOf(g);
      const weights = transposed(filter, [0, 1, 3, 2]);
      const pixels = g.inHeight * g.inWidth;
      return contracted(shape, dy, weights, {
        outer: pixels,
        rows: g.batchSize,
        columns: g.inChannels,
        depth: (g.filterHeight * g.filterWidth * sizeOf(dy.shape.slice(1))) / pixels,
        place: (pixel, batch, channel) => batch.mul(pixels).add(pixel).mul(g.inChannels).add(channel),
        unroll,
        stretches(k, pixel, visit) {
          const [y, x] = unravel(pixel, [g.inHeight, g.inWidth]);
          eachCovering(k, vertical, y, (outY, tapY) =>
            eachCovering(k, horizontal, x, (outX, tapX) =>
              visit({
                grid: [g.outChannels],
                factors: ([channel]) => [
                  (batch) => ravel(k, [batch, outY, outX, channel], dy.shape),
                  (column) => ravel(k, [tapY, tapX, channel, column], weights.shape),
                ],
              }),
            ),
          );
        },
      });
    },
  },
};
