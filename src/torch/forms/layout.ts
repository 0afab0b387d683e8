// Ops that move elements and compute nothing.
import { backend_util, slice_util, util } from '@tensorflow/tfjs';
import { int, ints, open } from '../writing/text.ts';
import { asHeld, numberOf, type Form } from './form.ts';

/** The order of what is left when axes go. */
export const without = (order: number[], gone: number[]): number[] =>
  order.flatMap((axis) => (gone.includes(axis) ? [] : axis - gone.filter((other) => other < axis).length));

/** `F.pad` lists the last axis first, and may leave out the first ones. */
export function padded(
  text: string,
  paddings: number[][],
  value?: string,
  write: (n: number) => string = String,
): string {
  const first = paddings.findIndex((pair) => pair.some(Boolean));
  if (first < 0) return text;
  const amounts = paddings.slice(first).reverse().flat().map(write);
  return `F.pad(${text}, (${amounts.join(', ')})${value ? `, value=${value}` : ''})`;
}

export const LAYOUT_FORMS: Record<string, Form> = {
  Reshape(w, { x }, _, { shape }) {
    if (util.arraysEqual(x.shape, shape)) return asHeld(w, x);
    if (shape.length === 2 && x.shape.length > 2 && shape[0] === x.shape[0]) return `${w.as(x)}.flatten(1)`;
    const lengths = shape.map((length, axis) => open(axis === 0 ? 'length' : 'int', length));
    return `${w.as(x)}.reshape(${lengths.join(', ') || '()'})`;
  },
  ExpandDims: (w, { input }, { dim }) => `${w.as(input)}.unsqueeze(${dim})`,
  Transpose(w, { x }, { perm }) {
    const { text, order } = asHeld(w, x);
    return { text, order: order.map((axis) => perm.indexOf(axis)) };
  },
  Slice(w, { x }, attrs) {
    const { text, order } = asHeld(w, x);
    const [begin, size] = slice_util.parseSliceParams(x as never, attrs.begin, attrs.size);
    const ranges = order.map((axis) => {
      const end = begin[axis] + size[axis];
      return size[axis] === x.shape[axis] ? ':' : `${int(begin[axis])}:${int(end)}`;
    });
    const cut = ranges.slice(0, ranges.findLastIndex((range) => range !== ':') + 1);
    return { text: cut.length > 0 ? `${text}[${cut.join(', ')}]` : text, order };
  },
  SplitV(w, { x }, { axis, numOrSizeSplits }) {
    const { text, order, dimOf } = asHeld(w, x);
    const lengths = backend_util.prepareSplitSize(x as never, structuredClone(numOrSizeSplits), order[dimOf(axis)]);
    if (lengths.length === 1) return { text, order };
    return { text: `${text}.split([${ints(lengths)}], ${dimOf(axis)})`, order, results: lengths.length };
  },
  Unpack(w, { value }, { axis }) {
    const { text, order, dimOf } = asHeld(w, value);
    const [results, left] = [value.shape.at(axis)!, without(order, [order[dimOf(axis)]])];
    return { text: `${text}.${results === 1 ? 'squeeze' : 'unbind'}(${dimOf(axis)})`, order: left, results };
  },
  Concat(w, parts, { axis }) {
    const { order, dimOf } = asHeld(w, parts[0]);
    const texts = Object.values(parts).map((part) => w.as(part, order));
    return { text: `torch.cat([${texts.join(', ')}], ${dimOf(axis)})`, order };
  },
  Pack(w, parts, { axis }) {
    const texts = Object.values(parts).map((part) => w.as(part));
    return `torch.stack([${texts.join(', ')}], ${axis})`;
  },
  PadV2(w, { x }, { paddings, constantValue }) {
    const { text, order } = asHeld(w, x);
    const value = constantValue === 0 ? undefined : numberOf(x.dtype, constantValue);
    return {
      text: padded(
        text,
        order.map((axis) => paddings[axis]),
        value,
        int,
      ),
      order,
    };
  },
  Tile(w, { x }, { reps }) {
    const { text, order } = asHeld(w, x);
    return { text: order.length > 0 ? `${text}.repeat(${ints(order.map((axis) => reps[axis]))})` : text, order };
  },
  '@broadcast': (w, { x }, _, { shape }) => `${w.as(x)}.expand([${ints(shape)}])`,
  Reverse(w, { x }, { dims }) {
    const { text, order, dimOf } = asHeld(w, x);
    const axes = util.parseAxisParam(dims, x.shape);
    return { text: axes.length > 0 ? `${text}.flip(${axes.map(dimOf).join(', ')})` : text, order };
  },
  GatherV2(w, { x, indices }, { axis: given, batchDims }) {
    const [axis] = util.parseAxisParam(given, x.shape);
    if (batchDims) return `gather(${w.as(x)}, ${w.as(indices)}, ${axis}, batch_dims=${batchDims})`;
    if (indices.shape.length !== 1) return `${w.as(x)}[${':, '.repeat(axis)}${w.as(indices)}]`;
    const { text, order, dimOf } = asHeld(w, x);
    return { text: `${text}[${':, '.repeat(dimOf(axis))}${w.as(indices)}]`, order };
  },
  Diag: (w, { x }, _, { shape }) => `${w.as(x)}.flatten().diag().reshape(${ints(shape)})`,
};
