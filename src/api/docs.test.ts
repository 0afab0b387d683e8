// The manual's examples train, and its links lead somewhere. The pages on ops and kernels have tests of their own.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as tf from '@tensorflow/tfjs';
import { expect, test, vi } from 'vitest';
import * as api from './index.ts';
import { PAGES } from '../kernels/language/docs.testing.ts';
import { examplesOn } from '../ops/examples.testing.ts';
import { Control } from '../loop/control.ts';
import { runSession } from '../worker/session.ts';

const pages = readdirSync('docs').filter((name) => name.endsWith('.md'));
const testedElsewhere = (page) => page === 'custom-ops.md' || PAGES.includes(`docs/${page}`);

// Fashion-MNIST's form, without its 70,000 images.
const { datasets } = api;
vi.spyOn(datasets, 'fashionMnist').mockImplementation(async () => {
  const split = () => [tf.randomUniform([8, 28, 28, 1]), tf.range(0, 8, 1, 'int32')];
  return datasets.fromTensors({ train: split(), validation: split(), classes: [...'0123456789'] });
});

const IMPORTS = `import * as tf from '@tensorflow/tfjs'; import { ${Object.keys(api).join(', ')} } from 'lockstep-studio';`;
const smallModel = `tf.sequential({ layers: [tf.layers.conv2d({ name: 'base', inputShape: [null, null, 1], filters: 2, kernelSize: 3 }),
  tf.layers.globalAveragePooling2d({}), tf.layers.dense({ units: 10 })] })`;
const USUAL = `createDataset: () => datasets.fashionMnist(), createModel: () => ${smallModel},
  createLoss: () => ([logits, labels]) => losses.sparseCrossEntropy(labels, logits),`;

/** How an example that declares something is put to use. */
const USES = { averageOfTwo: 'callbacks: [averageOfTwo]', signum: 'createOpt: () => signum' };

/** An example is a whole file, one that leaves out the usual hooks, some entries of the hooks, or a declaration. */
function hookFilesOf(example) {
  if (example.includes('createDataset')) return [example];
  const code = example.replace(/^import .*/gm, '');
  if (code.includes('defineHooks({')) return [IMPORTS + code.replace('defineHooks({', `$& ${USUAL}`)];
  const [, use] = Object.entries(USES).find(([name]) => code.includes(`const ${name}`)) ?? [];
  if (use) return [`${IMPORTS}${code} export default { ${USUAL} ${use} };`];
  // Entries that follow "Or" take the place of those before.
  return code.split(/^(?=\/\/ Or )/m).map((entries) => `${IMPORTS} export default { ${USUAL} ${entries} };`);
}

async function savedModel() {
  const layers = [
    tf.layers.flatten({ inputShape: [28, 28, 1] }),
    tf.layers.dense({ units: 4 }),
    tf.layers.dense({ units: 10 }),
  ];
  let saved;
  await tf.sequential({ layers }).save(tf.io.withSaveHandler(async (artifacts) => (saved = artifacts)));
  const json = {
    modelTopology: saved.modelTopology,
    weightsManifest: [{ paths: ['w.bin'], weights: saved.weightSpecs }],
  };
  return [
    { name: 'model.json', bytes: new TextEncoder().encode(JSON.stringify(json)) },
    { name: 'w.bin', bytes: new Uint8Array(saved.weightData) },
  ];
}

const examples = pages
  .filter((page) => !testedElsewhere(page))
  .flatMap((page) => examplesOn(page).map((example, at) => [at + 1, page, example]))
  // e2e/cli-package.spec.ts runs the step of one's own.
  .filter(([, , example]) => !example.includes('new Strategy'));

test.each(examples)('example %i of docs/%s trains', async (_, page, example) => {
  for (const source of hookFilesOf(example)) {
    const events = [];
    const model = example.includes('savedModel') ? await savedModel() : undefined;
    const request = {
      source,
      model,
      overrides: { device: 'cpu', batchSize: 8, replicas: 2, validateEvery: 100, epochs: 100 },
    };
    await runSession({ ...request, predictions: false, checkpoints: false }, new Control(), {
      emit: (event) => events.push(event),
      flush() {},
    });
    expect(events.at(-1)).toMatchObject({ type: 'done', summary: { steps: 100, fallbackOps: [] } });
    const losses = events.filter(({ type }) => type === 'step').map(({ loss }) => loss);
    expect(losses.every(Number.isFinite) && new Set(losses).size > 1).toBe(true);
    if (page === 'tutorial.md' && source === example)
      expect(events.find(({ type }) => type === 'started').parameters).toBe(101_770);
  }
});

const anchorsOf = (path) =>
  readFileSync(path, 'utf8')
    .match(/^#+ .*/gm)
    .map((heading) =>
      heading
        .toLowerCase()
        .replace(/^#+ |[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

test('every link leads to a file and a heading, and the README lists every page', () => {
  const broken = ['README.md', ...pages.map((page) => `docs/${page}`)].flatMap((path) =>
    [
      ...readFileSync(path, 'utf8')
        .replace(/```[^]*?```/g, '')
        .matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g),
    ].flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(path), file) : path;
      return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${path}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
  expect(pages.filter((page) => !readFileSync('README.md', 'utf8').includes(`(docs/${page})`))).toEqual([]);
});
