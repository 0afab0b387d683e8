// Ops that work along axes.
import { util } from '@tensorflow/tfjs';
import type { Node } from '../../graph/node.ts';
import { int, literal } from '../writing/text.ts';
import { asHeld, ascending, call, type Form } from './form.ts';
import { without } from './layout.ts';

interface Reduced {
  x: string;
  /** PyTorch's, ascending, and the same as one argument. */
  dims: number[];
  listed: string;
  keep: string | false;
  overAll: boolean;
  input: Node;
}

const reduction =
  (write: (reduced: Reduced) => string): Form =>
  (w, { x: input }, { axis, reductionIndices, keepDims }) => {
    const { text, order, dimOf } = asHeld(w, input);
    const axes = util.parseAxisParam(axis ?? reductionIndices, input.shape);
    if (axes.length === 0) return { text, order };
    const dims = axes.map(dimOf).sort((a, b) => a - b);
    const listed = dims.length === 1 ? `${dims}` : `(${dims.join(', ')})`;
    const overAll = axes.length === order.length && !keepDims;
    return {
      text: write({ x: text, dims, listed, keep: keepDims && 'keepdim=True', overAll, input }),
      order: keepDims ? order : without(order, axes),
    };
  };

const atOnce = (name: string, x: string, { listed, keep, overAll }: Reduced): string =>
  call(`${x}.${name}`, !overAll && listed, keep);

const mean = reduction((reduced) =>
  atOnce('mean', reduced.x + (reduced.input.dtype === 'float32' ? '' : '.float()'), reduced),
);

/** These take one axis at a time. */
const inTurn = (name: string): Form =>
  reduction(({ x, dims, keep, overAll }) =>
    overAll ? `${x}.${name}()` : dims.reduceRight((text, dim) => call(`${text}.${name}`, `${dim}`, keep), x),
  );

/** The first axis may be that of an empty shard. */
const extreme = (name: string): Form =>
  reduction(({ x, dims, listed, keep }) =>
    dims[0] === 0 ? call('extreme', x, `'${name}'`, listed, keep) : call(`${x}.${name}`, listed, keep),
  );

const position = (name: string): Form =>
  reduction(({ x, listed, input }) => `${x}${input.dtype === 'bool' ? '.long()' : ''}.${name}(${listed})`);

const along =
  (name: string): Form =>
  (w, inputs, { dim }) => {
    const { text, order, dimOf } = asHeld(w, Object.values(inputs)[0]);
    return { text: `${text}.${name}(${dimOf(dim)})`, order };
  };

const matMul: Form = (w, { a, b }, { transposeA, transposeB }) => {
  const turned = (x: Node, transposed: boolean): string => {
    const order = ascending(x.shape.length);
    return w.as(x, transposed ? [...order.slice(0, -2), ...order.slice(-2).reverse()] : order);
  };
  return `${turned(a, transposeA)} @ ${turned(b, transposeB)}`;
};

export const REDUCTION_FORMS: Record<string, Form> = {
  Sum: reduction((reduced) => atOnce('sum', reduced.x, reduced)),
  Mean(w, inputs, attrs, node) {
    // The accuracy is the mean over an example's labels, of which most have one.
    const source = inputs.x.op === 'Reshape' ? inputs.x.inputs.x : undefined;
    const isSame = source?.dtype === 'float32' && String(source.shape) === String(node.shape);
    return isSame ? w.as(source) : mean(w, inputs, attrs, node);
  },
  Prod: inTurn('prod'),
  All: inTurn('all'),
  Any: inTurn('any'),
  Max: extreme('amax'),
  Min: extreme('amin'),
  ArgMax: position('argmax'),
  ArgMin: position('argmin'),
  Softmax: along('softmax'),
  '@logSoftmax': along('log_softmax'),
  Cumsum(w, { x }, { axis, exclusive, reverse }) {
    const { text, order, dimOf } = asHeld(w, x);
    const flags = [exclusive && 'exclusive=True', reverse && 'reverse=True'];
    const dim = `${dimOf(axis)}`;
    return { text: exclusive || reverse ? call('cumsum', text, dim, ...flags) : `${text}.cumsum(${dim})`, order };
  },
  TopK: (w, { x }, { k }) => ({ text: `${w.as(x)}.topk(${int(k)})`, results: 2 }),
  UnsortedSegmentSum: (w, { x, segmentIds }, { numSegments }) =>
    `segment_sum(${w.as(x)}, ${w.as(segmentIds)}, ${int(numSegments)})`,
  BatchMatMul: matMul,
  '@matMul': matMul,
  '@einsum': (w, operands, { equation }) =>
    call('torch.einsum', literal(equation), ...Object.values(operands).map((each) => w.as(each))),
};
