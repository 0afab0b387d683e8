// Depthwise convolution and its gradients. No sum runs over channels, so the lanes do, and each result is one loop.
import { sizeOf } from '../../graph/node.ts';
import { ravel, unravel, type Builder } from '../language/builder.ts';
import type { Value } from '../language/value.ts';
import { mapped, reshaped, type Access, type MapTerm, type Op, type Read, type Tensor } from '../term.ts';
import { filterGradientRule, gradientOf, inputGradientRule } from './convolution-gradients.ts';
import { axesOf, eachCovering, geometry, withPadding } from './geometry.ts';
import { summed } from './reductions.ts';

type Walk = (k: Builder, at: Value[], reads: Read[], add: (a: Value, b: Value) => void) => void;

/** A tensor whose elements are each the sum of the products that `walk` adds. */
function sumsOfProducts(
  shape: number[],
  factors: Tensor[],
  traits: Pick<MapTerm, 'work' | 'scalar'>,
  walk: Walk,
): Tensor {
  const inputs = factors.map((factor): [Tensor, Access] => [factor, 'many']);
  const at: MapTerm['at'] = (k, index, reads) => {
    const total = k.variable(k.constant('f32', 0), index.lanes);
    walk(k, unravel(index, shape), reads, (a, b) => total.set(a.fma(b, total.get())));
    return total.get();
  };
  return mapped({ shape, dtype: 'float32' }, inputs, at, { ...traits, cost: 'loop', products: true });
}

export const DEPTHWISE_OPS: Record<string, Op> = {
  DepthwiseConv2dNative: {
    infer: ({ x, filter }, attrs) => ({
      dtype: 'float32',
      shape: geometry(x.shape, filter.shape, attrs, true).outShape,
    }),
    gradient: gradientOf('DepthwiseConv2dNative'),
    lower({ x, filter }, { attrs, shape }, { unroll }) {
      const { image, under } = withPadding(x, geometry(x.shape, filter.shape, attrs, true));
      const [height, width, channels, fanOut] = filter.shape;
      return sumsOfProducts(shape, [image, filter], { work: height * width }, (k, at, [read, readWeight], add) =>
        k.loops([height, width], unroll, (tap) =>
          add(
            read(under(k, at, [...tap, at[3].over(fanOut)])),
            readWeight(ravel(k, [...tap, at[3]], [height, width, channels * fanOut])),
          ),
        ),
      );
    },
  },

  DepthwiseConv2dNativeBackpropFilter: {
    ...filterGradientRule(true),
    lower({ x, dy }, { attrs, shape }) {
      const g = geometry(x.shape, shape, attrs, true);
      const { image, under } = withPadding(x, g);
      const eachImage = [g.batchSize, g.filterHeight, g.filterWidth, g.outChannels];
      const partial = sumsOfProducts(
        eachImage,
        [image, dy],
        { work: g.outHeight * g.outWidth },
        (k, [batch, tapY, tapX, out], [read, readGradient], add) =>
          k.loops([g.outHeight, g.outWidth], 1, (pixel) =>
            add(
              read(under(k, [batch, ...pixel], [tapY, tapX, out.over(shape[3])])),
              readGradient(ravel(k, [batch, ...pixel, out], dy.shape)),
            ),
          ),
      );
      return reshaped(summed(partial, [0]), shape);
    },
  },

  DepthwiseConv2dNativeBackpropInput: {
    ...inputGradientRule(true),
    lower({ dy, filter }, { attrs, shape }) {
      const g = geometry(shape, filter.shape, attrs, true);
      const [vertical, horizontal] = axesOf(g);
      const fanOut = filter.shape[3];
      const work = (g.filterHeight * g.filterWidth * dy.term.size) / sizeOf(shape);
      // The loops depend on the pixel, so the four lanes must lie in one.
      const traits = { work, scalar: g.inChannels % 4 !== 0 };
      return sumsOfProducts(shape, [dy, filter], traits, (k, [batch, y, x, channel], [readGradient, readWeight], add) =>
        eachCovering(k, vertical, y, (outY, tapY) =>
          eachCovering(k, horizontal, x, (outX, tapX) =>
            k.loop(0, fanOut, (fan) =>
              add(
                readGradient(ravel(k, [batch, outY, outX, channel.mul(fanOut).add(fan)], dy.shape)),
                readWeight(ravel(k, [tapY, tapX, channel, fan], filter.shape)),
              ),
            ),
          ),
        ),
      );
    },
  },
};
