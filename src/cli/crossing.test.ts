import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode, encode } from './crossing.ts';

function cross(value) {
  const { text, arrays } = encode(value);
  return decode(text, Buffer.concat(arrays));
}

test('any logged value arrives as it was sent', () => {
  const awkward = fc.constantFrom(NaN, Infinity, -Infinity, -0, 'NaN', '\0', '\0NaN', '\0\0', '\0Int32Array 0 4', null);
  const values = fc.anything({ values: [awkward, fc.double(), fc.string(), fc.boolean()], maxDepth: 3 });
  fc.assert(
    fc.property(values, (value) => {
      const events = [{ type: 'log', step: 1, values: { value } }];
      expect(cross(events)).toEqual(events);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('typed arrays cross as bytes beside the text, whatever their alignment', () => {
  const arrays = [
    Uint8ClampedArray.of(1, 2, 3),
    Float32Array.of(9, NaN, -0, 9).subarray(1, 3),
    new Int32Array(0),
    new Int32Array(10_000).fill(-7),
  ];
  expect(cross({ arrays, file: Buffer.from('abc') })).toStrictEqual({ arrays, file: Uint8Array.of(97, 98, 99) });
  expect(encode(arrays).text.length).toBeLessThan(200);
});
