// The one random op. Each number in [0, 1) is a hash of the seed, the step, the op's place in the trace and the
// element's place in the global batch, so it needs no state and does not depend on the split.
import { hashWords, MIX_OFFSET, MIX_ROUNDS } from '../../graph/hash.ts';
import { sizeOf } from '../../graph/node.ts';
import type { Value } from '../language/value.ts';
import { mapped, type Access, type Op, type Tensor } from '../term.ts';

interface RandomAttrs {
  shape: number[];
  site: number;
  /** The elements for each example, or 0 for a tensor that is the same on every replica. */
  perExample: number;
}

/** With 23 bits, 1 + u is exact, so a dropout mask cannot round up to 2. */
const BITS = 23;

const absorb = (state: Value, word: Value): Value =>
  MIX_ROUNDS.reduce(
    (mixed, { shift, factor }) => mixed.xor(mixed.shr(shift)).mul(factor),
    state.xor(word.bitcast('u32')).add(MIX_OFFSET),
  );

export const RANDOM_OPS: Record<string, Op> = {
  // `key` holds the two words that the host has hashed from the seed and the step. `start` is the shard's first example.
  RandomUniform: {
    infer: (_, { shape }) => ({ dtype: 'float32', shape: shape as number[] }),
    plain({ key, start }, { attrs }) {
      const { shape, site, perExample } = attrs as unknown as RandomAttrs;
      const bits = (index: number): number => hashWords(key[0], site, Math.imul(start[0], perExample) + index, key[1]);
      return Float32Array.from({ length: sizeOf(shape) }, (_, index) => (bits(index) >>> (32 - BITS)) / 2 ** BITS);
    },
    lower({ key, start }, node) {
      const { site, perExample } = node.attrs as unknown as RandomAttrs;
      const inputs = [key, start].map((input): [Tensor, Access] => [input, 'many']);
      return mapped(
        node,
        inputs,
        (k, index, [readKey, readStart]) => {
          const place = readStart(k.index(0)).mul(perExample).add(index);
          const words = [readKey(k.index(0)), k.constant('u32', site), place, readKey(k.index(1))];
          const bits = words.reduce(absorb, k.constant('u32', 0)).shr(32 - BITS);
          return bits
            .bitcast('i32')
            .to('f32')
            .mul(2 ** -BITS);
        },
        { work: 16 },
      );
    },
  },
};
