import fc from 'fast-check';
import { expect, test } from 'vitest';
import { packed } from './packing.ts';

const kernelOf = ([kind, weight]) => ({ kind, body: Array.from({ length: weight }, () => ({ kind: 'break' })) });
const pack = (stages, kernels) =>
  packed(
    stages.map((stage) => stage.map((kernel) => ({ kernel }))),
    kernels.map(kernelOf),
    ({ kind }) => kind,
  ).map((stage) => stage.map((each) => each.map(({ kernel }) => kernel)));

test('the light kernels of a stage share a dispatch, but for one of another kind and one that runs again', () => {
  const kernels = [...'aaaab'].map((kind) => [kind, 10]);
  expect(pack([[2, 0, 1, 4, 3], [1]], kernels)).toEqual([[[0, 2, 3], [1], [4]], [[1]]]);
});

test('every launch stays in its stage, and no kernel is compiled into two pipelines', () => {
  const kernels = fc.array(fc.tuple(fc.constantFrom('a', 'b'), fc.nat(2500)), { minLength: 6, maxLength: 6 });
  const stages = fc.array(fc.shuffledSubarray([0, 1, 2, 3, 4, 5]), { maxLength: 4 });
  const property = fc.property(stages, kernels, (given, all) => {
    const result = pack(given, all);
    expect(result.map((stage) => stage.flat().sort())).toEqual(given.map((stage) => stage.toSorted()));
    const compiled = [...new Set(result.flat().map(String))].flatMap((each) => each.split(','));
    expect(compiled).toHaveLength(new Set(given.flat()).size);
  });
  fc.assert(property, { seed: 1 });
});
