// Convolution and pooling, in two and three dimensions.
import { backend_util } from '@tensorflow/tfjs';
import type { Attrs, Node } from '../../graph/node.ts';
import { geometry } from '../../kernels/ops/geometry.ts';
import { ascending, call, channelsFirst, ON_DEVICE, type Form, type Writer } from './form.ts';
import { padded } from './layout.ts';

type Axis = Record<'input' | 'output' | 'taps' | 'stride' | 'dilation' | 'reach' | 'before', number>;

/** `filter` is a convolution's. */
function axesOf(input: number[], attrs: Attrs, filter?: number[], depthwise = false): Axis[] {
  const { filterSize, strides, dilations, pad, dimRoundingMode } = attrs as Record<string, never>;
  const [shape, inSpace] = [input as never, input.length === 5];
  const pooling = inSpace ? backend_util.computePool3DInfo : backend_util.computePool2DInfo;
  const convolution = (): unknown =>
    inSpace
      ? backend_util.computeConv3DInfo(shape, filter as never, strides, dilations ?? 1, pad)
      : geometry(input, filter, attrs, depthwise);
  const found = filter ? convolution() : pooling(shape, filterSize, strides, 1, pad, dimRoundingMode);
  const info = found as Record<string, number> & { padInfo: Record<string, number> };
  const names = Object.entries({ Depth: 'front', Height: 'top', Width: 'left' }).slice(inSpace ? 0 : 1);
  return names.map(([name, side]) => {
    const [taps, dilation] = [info[`filter${name}`], info[`dilation${name}`]];
    const [input, output, stride] = ['in', 'out', 'stride'].map((field) => info[field + name]);
    return { input, output, stride, taps, dilation, reach: (taps - 1) * dilation + 1, before: info.padInfo[side] };
  });
}

/** What the windows cover from the first one's start to the last one's end. */
const spanOf = ({ output, stride, reach }: Axis): number => (output - 1) * stride + reach;
const afterOf = (axis: Axis): number => Math.max(0, spanOf(axis) - axis.before - axis.input);

/** PyTorch pads both sides alike. That serves if what is too much starts no further window. */
const isEven = (axis: Axis): boolean => {
  const spare = axis.input + 2 * axis.before - spanOf(axis);
  return spare >= 0 && spare < axis.stride;
};

const tupleOf = (values: number[]): string => (new Set(values).size === 1 ? `${values[0]}` : `(${values.join(', ')})`);

function option(name: string, axes: Axis[], valueOf: (axis: Axis) => number, usual: number): string | false {
  return axes.some((axis) => valueOf(axis) !== usual) && `${name}=${tupleOf(axes.map(valueOf))}`;
}

const spacing = (axes: Axis[]): (string | false)[] => [
  option('stride', axes, ({ stride }) => stride, 1),
  option('dilation', axes, ({ dilation }) => dilation, 1),
];

/** Gives the image and the padding that is left for the op to do. */
function withPadding(image: string, axes: Axis[], even: boolean, fill?: string): [string, string | false] {
  if (even) return [image, option('padding', axes, ({ before }) => before, 0)];
  return [
    padded(
      image,
      axes.map((axis) => [axis.before, afterOf(axis)]),
      fill,
    ),
    false,
  ];
}

function convolved(image: string, filter: string, axes: Axis[], groups?: number, bias?: string): string {
  const [input, padding] = withPadding(image, axes, axes.every(isEven));
  const weight = groups ? `${filter}.flatten(0, 1).unsqueeze(1)` : filter;
  return call(`F.conv${axes.length}d`, input, weight, bias, ...spacing(axes), padding, !!groups && `groups=${groups}`);
}

const fitsPooling = (axes: Axis[]): boolean => axes.every((axis) => isEven(axis) && 2 * axis.before <= axis.taps);

function pooled(kind: 'max' | 'avg', image: string, axes: Axis[]): string {
  const [input, padding] = withPadding(image, axes, fitsPooling(axes), '-torch.inf');
  const [window, stride] = [tupleOf(axes.map(({ taps }) => taps)), tupleOf(axes.map((axis) => axis.stride))];
  const inside = kind === 'avg' && padding && 'count_include_pad=False';
  return call(`F.${kind}_pool${axes.length}d`, input, window, stride !== window && `stride=${stride}`, padding, inside);
}

/** Whether `F.avg_pool2d` can take these windows. */
export const averagesAlike = (shape: number[], attrs: Attrs): boolean => fitsPooling(axesOf(shape, attrs));

const imageOf = (w: Writer, x: Node): string => w.as(x, channelsFirst(x.shape.length));

function filterOrder(rank: number, depthwise: boolean): number[] {
  const channels = [rank - 1, rank - 2];
  return [...(depthwise ? channels.reverse() : channels), ...ascending(rank - 2)];
}

const convolution =
  (depthwise: boolean): Form =>
  (w, { x, filter, bias }, attrs) => {
    const { length: rank } = x.shape;
    const axes = axesOf(x.shape, attrs, filter.shape, depthwise);
    const [weight, groups] = [w.as(filter, filterOrder(rank, depthwise)), depthwise ? x.shape[3] : undefined];
    return { text: convolved(imageOf(w, x), weight, axes, groups, bias && w.as(bias)), order: channelsFirst(rank) };
  };

const transposedConvolution =
  (depthwise: boolean): Form =>
  (w, { dy, filter }, attrs, { shape }) => {
    const axes = axesOf(shape, attrs, filter.shape, depthwise);
    const weight =
      w.as(filter, filterOrder(shape.length, depthwise)) + (depthwise ? '.flatten(0, 1).unsqueeze(1)' : '');
    const even = axes.every(isEven);
    const edges = [
      option('padding', axes, ({ before }) => before, 0),
      option('output_padding', axes, (axis) => axis.input + 2 * axis.before - spanOf(axis), 0),
    ];
    const options = [...spacing(axes), ...(even ? edges : []), depthwise && `groups=${shape[3]}`];
    const whole = call(`F.conv_transpose${axes.length}d`, imageOf(w, dy), weight, ...options);
    // A negative padding crops.
    const crops = axes.map((axis) => [-axis.before, axis.input + axis.before - spanOf(axis)]);
    return { text: even ? whole : padded(whole, crops), order: channelsFirst(shape.length) };
  };

const filterGradient =
  (depthwise: boolean): Form =>
  (w, { x, dy }, attrs, { shape }) => {
    const order = filterOrder(shape.length, depthwise);
    const axes = axesOf(x.shape, attrs, shape, depthwise);
    const forward = convolved(imageOf(w, x), 'weights', axes, depthwise ? x.shape[3] : undefined);
    const zeros = call('torch.zeros', ...order.map((axis) => `${shape[axis]}`), ON_DEVICE);
    return { text: `pulled_back(lambda weights: ${forward}, ${zeros}, ${imageOf(w, dy)})`, order };
  };

const pooling =
  (kind: 'max' | 'avg'): Form =>
  (w, { x }, attrs) => {
    const axes = axesOf(x.shape, attrs);
    if (kind === 'avg' && !fitsPooling(axes)) return undefined;
    return { text: pooled(kind, imageOf(w, x), axes), order: channelsFirst(x.shape.length) };
  };

export const WINDOW_FORMS: Record<string, Form> = {
  '@conv': convolution(false),
  Conv2D: convolution(false),
  Conv3D: convolution(false),
  DepthwiseConv2dNative: convolution(true),
  Conv2DBackpropInput: transposedConvolution(false),
  Conv3DBackpropInputV2: transposedConvolution(false),
  DepthwiseConv2dNativeBackpropInput: transposedConvolution(true),
  Conv2DBackpropFilter: filterGradient(false),
  DepthwiseConv2dNativeBackpropFilter: filterGradient(true),
  MaxPool: pooling('max'),
  MaxPool3D: pooling('max'),
  '@avgPool': pooling('avg'),
  AvgPool3D: pooling('avg'),
  MaxPoolGrad(w, { dy, input }, attrs) {
    const forward = pooled('max', 'image', axesOf(input.shape, attrs));
    const text = `pulled_back(lambda image: ${forward}, ${imageOf(w, input)}, ${imageOf(w, dy)})`;
    return { text, order: channelsFirst(4) };
  },
};
