import { expect, test } from 'vitest';
import { trainHookFile } from '../../worker/session.testing.ts';
import { hookLines, withHook } from './file-hooks.ts';
import { SLOTS } from './stages.ts';

const slot = (name) => SLOTS.find((each) => each.name === name);

test('a hook is found at its line, also through a spread, and is unknown behind a call', () => {
  const source =
    'const usual = {\n  inputPre(): void {} };\n// lossPre: 1\nexport default defineHooks({ ...usual,\n  atStep });';
  expect(['inputPre', 'atStep', 'lossPre'].map(hookLines(source))).toEqual([2, 5, null]);
  expect(hookLines('export default defineHooks({ ...make() });')('lossPre')).toBeUndefined();
  expect(hookLines('export default {')).toBeUndefined();
});

test.each([
  ['export default defineHooks({});', 'export default defineHooks({\n\n  callbacks: [],\n});'],
  ['export default { a: 1 as Two<{ b: 2 }> };', 'export default { a: 1 as Two<{ b: 2 }>,\n\n  callbacks: [],\n};'],
  [
    'export default {\n  a(b: C) {} // d, }\n} as E;',
    'export default {\n  a(b: C) {}, // d, }\n\n  callbacks: [],\n} as E;',
  ],
  [
    'const a = {\n  b,\n};\nexport default defineHooks(a);',
    'const a = {\n  b,\n\n  callbacks: [],\n};\nexport default defineHooks(a);',
  ],
])('a hook is added to %j', (source, expected) => {
  expect(withHook(source, slot('callbacks'))).toBe(expected);
});

test('what a default needs is imported, once', () => {
  const edited = withHook("import { type A, b } from 'lockstep-studio';\nexport default {};", slot('createOpt'));
  expect(edited.split('\n')[1]).toBe("import { optimizers } from 'lockstep-studio';");
  expect(
    withHook("import { optimizers } from 'lockstep-studio';\nexport default {};", slot('createOpt')).match(/import/g),
  ).toHaveLength(1);
  expect(withHook('export default make();', slot('createOpt'))).toBeUndefined();
});

test('a file with every default written out trains bit for bit as it did without them', async () => {
  // The inputs are large, so that the gradients are clipped.
  const plain = `export default defineHooks({
    settings: { batchSize: 5, epochs: 4, replicas: 2, device: 'cpu' },
    createDataset() {
      const split = () => [tf.randomNormal([12, 2, 2], 0, 50), tf.randomUniform([12], 0, 3, 'int32')];
      return datasets.fromTensors({ train: split(), validation: split(), classes: ['a', 'b', 'c'] });
    },
  });`;
  const adding = (source, required) =>
    SLOTS.filter((each) => !each.required === !required && each.name !== 'createDataset').reduce(withHook, source);
  const imports = "import * as tf from '@tensorflow/tfjs'; import { losses, optimizers } from 'lockstep-studio';";
  const least = adding(imports + plain, true);
  const [before, after] = [
    await trainHookFile(least.slice(imports.length)),
    await trainHookFile(adding(least, false).slice(imports.length)),
  ];
  expect(before.steps[0].gradNorm).toBeGreaterThan(10);
  expect(after.steps).toEqual(before.steps);
  expect(after.of('log')).toEqual(before.of('log'));
  expect(after.summary.weightsSha256).toBe(before.summary.weightsSha256);
});
