// Picks slices along one axis. The first `batchDims` axes of the indices pair with those of the tensor.
import * as tf from '@tensorflow/tfjs';
import type { Attrs, Spec } from '../../graph/node.ts';
import { ravel, unravel } from '../language/builder.ts';
import { mapped, type Access, type Op, type Tensor } from '../term.ts';

function gatherOf({ x, indices }: Record<string, Pick<Spec, 'shape'>>, attrs: Attrs) {
  const [axis] = tf.util.parseAxisParam(attrs.axis as number, x.shape);
  const { collectGatherOpShapeInfo } = tf.backend_util.segment_util;
  return collectGatherOpShapeInfo(x as never, indices as never, axis, Number(attrs.batchDims));
}

/** One segment sum for the whole batch. The stock gradient takes one for each example, and knows one batch axis only. */
function gradientOf(dy: tf.Tensor, x: tf.Tensor, indices: tf.Tensor, attrs: Attrs): tf.Tensor {
  const { batchSize, outerSize, dimSize, sliceSize } = gatherOf({ x, indices }, attrs);
  const picks = indices.size / batchSize;
  const rows = dy.reshape([batchSize, outerSize, picks, sliceSize]).transpose([0, 2, 1, 3]);
  const ids =
    batchSize === 1
      ? indices
      : indices.reshape([batchSize, picks]).add(tf.range(0, batchSize * dimSize, dimSize, 'int32').expandDims(1));
  return tf
    .unsortedSegmentSum(rows.reshape([indices.size, outerSize * sliceSize]), ids.flatten(), batchSize * dimSize)
    .reshape([batchSize, dimSize, outerSize, sliceSize])
    .transpose([0, 2, 1, 3])
    .reshape(x.shape);
}

export const GATHER_OPS: Record<string, Op> = {
  GatherV2: {
    infer: (inputs, attrs) => ({ dtype: inputs.x.dtype, shape: gatherOf(inputs, attrs).outputShape }),
    gradient: {
      inputsToSave: ['x', 'indices'],
      gradFunc: (dy, [x, indices], attrs) => ({ x: () => gradientOf(dy as tf.Tensor, x, indices, attrs) }),
    },
    lower({ x, indices }, node) {
      const { batchSize, outerSize, dimSize, sliceSize } = gatherOf({ x, indices }, node.attrs);
      const picks = indices.term.size / batchSize;
      const inputs = [x, indices].map((input): [Tensor, Access] => [input, 'many']);
      return mapped(node, inputs, (k, index, [read, readIndex]) => {
        const [batch, outer, pick, inner] = unravel(index, [batchSize, outerSize, picks, sliceSize]);
        const chosen = readIndex(batch.mul(picks).add(pick)).clamp(0, dimSize - 1);
        return read(ravel(k, [batch, outer, chosen, inner], [batchSize, outerSize, dimSize, sliceSize]));
      });
    },
  },
};
