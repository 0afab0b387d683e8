// Where the windows of a convolution or a pooling lie. Images are [batch, y, x, channel], and filters [y, x, in, out].
import { backend_util } from '@tensorflow/tfjs';
import type { Attrs } from '../../graph/node.ts';
import { ravel, type Builder } from '../language/builder.ts';
import type { Value } from '../language/value.ts';
import type { Tensor, Term } from '../term.ts';
import { padded } from './layout.ts';

type Shape4 = [number, number, number, number];

export type Geometry = backend_util.Conv2DInfo;

export function geometry(input: unknown, filter: unknown, attrs: Attrs, depthwise = false): Geometry {
  return backend_util.computeConv2DInfo(
    input as Shape4,
    filter as Shape4,
    attrs.strides as number,
    (attrs.dilations ?? 1) as number,
    attrs.pad as number,
    attrs.dimRoundingMode as 'floor' | undefined,
    depthwise,
  );
}

/** One spatial axis of a convolution or a pooling. */
export interface Axis {
  input: number;
  output: number;
  taps: number;
  stride: number;
  dilation: number;
  /** The length that the taps span. */
  reach: number;
  before: number;
}

export function axesOf(g: Geometry): Axis[] {
  return (['Height', 'Width'] as const).map((name) => ({
    input: g[`in${name}`],
    output: g[`out${name}`],
    taps: g[`filter${name}`],
    stride: g[`stride${name}`],
    dilation: g[`dilation${name}`],
    reach: g[`effectiveFilter${name}`],
    before: name === 'Height' ? g.padInfo.top : g.padInfo.left,
  }));
}

/** A convolution and its filter's gradient read the same padded images. */
const paddedImages = new WeakMap<Term, Map<string, Tensor>>();

/** The padding is written out, so that the inner loops test nothing. */
export function withPadding(x: Tensor, g: Geometry) {
  const axes = axesOf(g);
  const paddings = axes.map(({ input, output, stride, reach, before }): [number, number] => [
    before,
    Math.max(0, (output - 1) * stride + reach - before - input),
  ]);
  const known = paddedImages.get(x.term) ?? new Map<string, Tensor>();
  const key = JSON.stringify([x.shape, paddings]);
  const image = known.get(key) ?? padded(x, [[0, 0], ...paddings, [0, 0]], 0);
  paddedImages.set(x.term, known.set(key, image));
  const under = (k: Builder, [batch, ...pixel]: Value[], tap: Value[]): Value => {
    const at = axes.map(({ stride, dilation }, axis) => pixel[axis].mul(stride).add(tap[axis].mul(dilation)));
    return ravel(k, [batch, ...at, tap[2]], image.shape);
  };
  return { image, under };
}

/** Visits the outputs whose window covers `position`, each with the tap that does. */
export function eachCovering(k: Builder, axis: Axis, position: Value, body: (output: Value, tap: Value) => void): void {
  const { output, stride, dilation, reach, before, taps } = axis;
  const shifted = position.add(before);
  const first = shifted
    .add(stride - reach)
    .max(0)
    .over(stride);
  k.loop(first, shifted.over(stride).add(1).min(output), (at) => {
    const distance = shifted.sub(at.mul(stride)).within(0, reach - 1);
    const hit = dilation === 1 ? k.constant('bool', 1) : distance.modulo(dilation).eq(0);
    k.when(hit, () => body(at, distance.over(dilation).within(0, taps - 1)));
  });
}
