// Ops that move elements and compute nothing.
import { backend_util, concat, slice_util, stack, util } from '@tensorflow/tfjs';
import { sizeOf, type Attrs, type Spec } from '../../graph/node.ts';
import { ravel, unravel } from '../language/builder.ts';
import type { Value } from '../language/value.ts';
import { filled, mapped, reshaped, SCALAR_OF, type Access, type Op, type Tensor } from '../term.ts';

function view(x: Tensor, shape: number[], access: Access, source: (at: Value[]) => Value[]): Tensor {
  return mapped(
    { shape, dtype: x.dtype },
    [[x, access]],
    (k, index, [read]) => read(ravel(k, source(unravel(index, shape)), x.shape)),
    { cost: 'view', half: x.term.half },
  );
}

export function broadcast(x: Tensor, shape: number[]): Tensor {
  if (x.term.size === sizeOf(shape)) return reshaped(x, shape);
  const added = shape.length - x.shape.length;
  const source = (at: Value[]): Value[] => x.shape.map((length, axis) => at[added + axis].mul(length === 1 ? 0 : 1));
  return { ...view(x, shape, 'many', source), repeats: x.repeats ?? x };
}

export function transposed(x: Tensor, order: number[]): Tensor {
  const shape = order.map((axis) => x.shape[axis]);
  const moved = order.filter((axis) => x.shape[axis] > 1);
  if (moved.every((axis, place) => place === 0 || moved[place - 1] < axis)) return reshaped(x, shape);
  return view(x, shape, 'once', (at) => x.shape.map((_, axis) => at[order.indexOf(axis)]));
}

function sliced(x: Tensor, begin: number[], shape: number[]): Tensor {
  const size = sizeOf(shape);
  if (size === x.term.size) return reshaped(x, shape);
  const lastCut = shape.findLastIndex((length, axis) => length < x.shape[axis]);
  const offset = begin.reduce((index, start, axis) => index * x.shape[axis] + start, 0);
  const { dtype, term } = x;
  const { half } = term;
  // A window must begin at a word.
  if (sizeOf(shape.slice(0, lastCut)) > 1 || (half && offset % 2 === 1))
    return view(x, shape, 'once', (at) => at.map((c, axis) => c.add(begin[axis])));
  return { shape, dtype, term: { kind: 'window', size, dtype, half, offset, inputs: [{ term, access: 'once' }] } };
}

type Paddings = [before: number, after: number][];

const paddedShape = (shape: number[], paddings: Paddings): number[] =>
  shape.map((length, axis) => paddings[axis][0] + length + paddings[axis][1]);

export function padded(x: Tensor, paddings: Paddings, value: number): Tensor {
  const spec = { shape: paddedShape(x.shape, paddings), dtype: x.dtype };
  if (x.term.size === 0) return filled(spec, value);
  if (sizeOf(spec.shape) === x.term.size) return x;
  return mapped(
    spec,
    [[x, 'once']],
    (k, index, [read]) => {
      const at = unravel(index, spec.shape).map((c, axis) => c.sub(paddings[axis][0]));
      const inside = at.reduce((all, c, axis) => all.and(c.ge(0)).and(c.lt(x.shape[axis])), k.constant('bool', 1));
      const nearest = at.map((c, axis) => c.clamp(0, x.shape[axis] - 1));
      return inside.select(read(ravel(k, nearest, x.shape)), k.constant(SCALAR_OF[x.dtype], value));
    },
    { half: x.term.half && value === 0 },
  );
}

/** Each element loads from every part and keeps one, so longer lists are joined in rounds. */
const JOINED_AT_ONCE = 8;

function concatenated(all: Tensor[], axis: number): Tensor {
  const parts = all.filter(({ term }) => term.size > 0);
  if (parts.length === 1) return parts[0];
  if (parts.length > JOINED_AT_ONCE) {
    const bundles = Array.from({ length: Math.ceil(parts.length / JOINED_AT_ONCE) }, (_, bundle) =>
      concatenated(parts.slice(bundle * JOINED_AT_ONCE, (bundle + 1) * JOINED_AT_ONCE), axis),
    );
    return concatenated(bundles, axis);
  }
  const shape = joinedShape(parts, axis);
  const widths = parts.map((part) => sizeOf(part.shape.slice(axis)));
  const inputs = parts.map((part): [Tensor, Access] => [part, 'many']);
  return mapped(
    { shape, dtype: parts[0].dtype },
    inputs,
    (_, index, reads) => {
      const [row, column] = unravel(index, [sizeOf(shape.slice(0, axis)), sizeOf(shape.slice(axis))]);
      const from = (part: number, at: Value): Value => {
        const here = reads[part](row.mul(widths[part]).add(at.clamp(0, widths[part] - 1)));
        return part === parts.length - 1
          ? here
          : at.lt(widths[part]).select(here, from(part + 1, at.sub(widths[part])));
      };
      return from(0, column);
    },
    { half: parts.every(({ term }) => term.half) },
  );
}

function joinedShape(parts: Spec[], axis: number): number[] {
  const shapes = parts.map(({ shape }) => shape);
  backend_util.assertParamsConsistent(shapes, axis);
  return backend_util.computeOutShape(shapes, axis);
}

const axisIn = (rank: number, axis: unknown): number => util.parseAxisParam(axis as number, new Array(rank).fill(1))[0];

const withNewAxis = ({ shape }: Spec, axis: unknown): number[] => shape.toSpliced(axisIn(shape.length + 1, axis), 0, 1);

function newShape(x: Spec, shape: number[]): number[] {
  // An empty shard has no size to infer -1 from, but its rows have.
  const inferred =
    x.shape[0] === 0 && shape[0] === 0 && shape.includes(-1)
      ? [0, ...util.inferFromImplicitShape(shape.slice(1), sizeOf(x.shape.slice(1)))]
      : util.inferFromImplicitShape(shape, sizeOf(x.shape));
  return [...inferred];
}

function sliceOf(x: Spec, { begin, size }: Attrs): [begin: number[], shape: number[]] {
  const params = slice_util.parseSliceParams(x as never, begin as number[], size as number[]);
  slice_util.assertParamsValid(x as never, params[0], params[1]);
  return [params[0], params[1]];
}

function splitOf(x: Spec, attrs: Attrs): { begin: number[]; shape: number[] }[] {
  const axis = axisIn(x.shape.length, attrs.axis);
  const lengths = backend_util.prepareSplitSize(x as never, structuredClone(attrs.numOrSizeSplits as number[]), axis);
  let start = 0;
  return lengths.map((length) => {
    start += length;
    return { begin: x.shape.map(() => 0).with(axis, start - length), shape: x.shape.with(axis, length) };
  });
}

const sameElements: Op['lower'] = (inputs, { shape }) => reshaped(Object.values(inputs)[0], shape);

export const LAYOUT_OPS: Record<string, Op> = {
  Reshape: { infer: ({ x }, { shape }) => ({ ...x, shape: newShape(x, shape as number[]) }), lower: sameElements },
  ExpandDims: { infer: ({ input }, { dim }) => ({ ...input, shape: withNewAxis(input, dim) }), lower: sameElements },
  Transpose: {
    infer: ({ x }, { perm }) => ({ ...x, shape: (perm as number[]).map((axis) => x.shape[axis]) }),
    lower: ({ x }, { attrs }) => transposed(x, attrs.perm as number[]),
  },
  Slice: {
    infer: ({ x }, attrs) => ({ ...x, shape: sliceOf(x, attrs)[1] }),
    lower: ({ x }, { attrs }) => sliced(x, ...sliceOf(x, attrs)),
  },
  // The stock gradients of these two fail where there is only one result.
  SplitV: {
    gradient: { gradFunc: (dy, _, { axis }) => ({ x: () => concat([dy].flat(), axis as number) }) },
    results: ({ x }, attrs) => splitOf(x, attrs).length,
    infer: ({ x }, attrs, result) => ({ ...x, shape: splitOf(x, attrs)[result].shape }),
    lower: ({ x }, { attrs, shape, result }) => sliced(x, splitOf(x, attrs)[result!].begin, shape),
  },
  Unpack: {
    gradient: { gradFunc: (dy, _, { axis }) => ({ value: () => stack([dy].flat(), axis as number) }) },
    results: ({ value }, { axis }) => value.shape.at(axis as number)!,
    infer: ({ value }, { axis }) => ({ ...value, shape: value.shape.toSpliced(axis as number, 1) }),
    lower({ value }, { attrs, shape, result }) {
      const axis = attrs.axis as number;
      return reshaped(sliced(value, value.shape.map(() => 0).with(axis, result!), value.shape.with(axis, 1)), shape);
    },
  },
  Concat: {
    infer: (parts, { axis }) => ({
      dtype: parts[0].dtype,
      shape: joinedShape(Object.values(parts), axisIn(parts[0].shape.length, axis)),
    }),
    lower: (parts, { attrs, shape }) => concatenated(Object.values(parts), axisIn(shape.length, attrs.axis)),
  },
  Pack: {
    infer(parts, { axis }) {
      const { shape, dtype } = parts[0];
      const all = Object.values(parts);
      for (const part of all) util.assertShapesMatch(shape, part.shape, 'The tensors to stack differ in shape:');
      return { dtype, shape: shape.toSpliced(axisIn(shape.length + 1, axis), 0, all.length) };
    },
    lower(parts, { attrs, shape }) {
      const rows = Object.values(parts).map((part) => reshaped(part, withNewAxis(part, attrs.axis)));
      return concatenated(rows, axisIn(shape.length, attrs.axis));
    },
  },
  PadV2: {
    infer: ({ x }, { paddings }) => ({ ...x, shape: paddedShape(x.shape, paddings as Paddings) }),
    lower: ({ x }, { attrs }) => padded(x, attrs.paddings as Paddings, attrs.constantValue as number),
  },
  Tile: {
    infer: ({ x }, { reps }) => ({ ...x, shape: x.shape.map((length, axis) => length * (reps as number[])[axis]) }),
    lower: ({ x }, { shape }) =>
      x.shape.every((length, axis) => length === 1 || length === shape[axis])
        ? broadcast(x, shape)
        : view(x, shape, 'many', (at) => at.map((c, axis) => c.modulo(x.shape[axis]))),
  },
  Reverse: {
    infer: ({ x }) => x,
    lower({ x }, { attrs, shape }) {
      const axes = util.parseAxisParam(attrs.dims as number[], shape);
      return view(x, shape, 'once', (at) =>
        at.map((c, axis) => (axes.includes(axis) ? c.neg().add(shape[axis] - 1) : c)),
      );
    },
  },
};
