// Turns bytes into the floats that they stand for, as a batch of pixels needs. No hook calls it.
import { sizeOf } from '../../graph/node.ts';
import { mapped, type Access, type Op, type Tensor } from '../term.ts';

export const BYTE_OPS: Record<string, Op> = {
  // Each of `words` holds four bytes, the first one lowest. `table` has 256 floats.
  DecodeBytes: {
    infer: (_, { shape }) => ({ dtype: 'float32', shape: shape as number[] }),
    plain: ({ words, table }, { shape }) =>
      new Float32Array(sizeOf(shape)).map((_, at) => table[(words[at >> 2] >>> (8 * (at & 3))) & 255]),
    lower({ words, table }, node) {
      const inputs = [words, table].map((input): [Tensor, Access] => [input, 'many']);
      return mapped(node, inputs, (_, index, [readWord, readTable]) => {
        const [word, place] = [readWord(index.over(4)), index.modulo(4)];
        // The lanes of a vector cannot be shifted by different counts.
        const shifted = [1, 2, 3].reduce((others, at) => place.eq(at).select(word.shr(8 * at), others), word);
        return readTable(shifted.and(255).within(0, 255));
      });
    },
  },
};
