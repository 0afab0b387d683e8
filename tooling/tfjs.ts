// Bundles TensorFlow.js with a few openings cut into it, and serves that one bundle to the dev server, the build and
// Vitest alike. `src/graph/tfjs-internals.d.ts` describes the openings.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { rolldown } from 'rolldown';
import type { Plugin } from 'vite';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

const ENTRY = `
  export * from '@tensorflow/tfjs';
  import { WebGPUBackend } from '@tensorflow/tfjs-backend-webgpu';
  import { opOverrides } from '@tensorflow/tfjs-core/dist/ops/operation';
  import { uidPrefixes } from '@tensorflow/tfjs-layers/dist/backend/state';
  import { nameMap } from '@tensorflow/tfjs-layers/dist/common';
  import { cachedSorted, cachedRecipientCounts } from '@tensorflow/tfjs-layers/dist/engine/executor';
  import { layers as madeLayers } from '@tensorflow/tfjs-layers/dist/engine/topology';
  export { WebGPUBackend };
  export const internals = {
    opOverrides,
    layers: madeLayers,
    forgetLayerNames() {
      madeLayers.length = 0;
      for (const prefix of Object.keys(uidPrefixes)) delete uidPrefixes[prefix];
      nameMap.clear();
      cachedSorted.cache.clear();
      cachedRecipientCounts.cache.clear();
    },
  };
`;

type Patch = [file: string, find: string, replacement: string];

/** Lets a function that is no op be replaced as one. */
const overridable = (name: string, exported = 'export '): Patch => [
  `tfjs-core/dist/ops/${name}.js`,
  `${exported}function ${name}(shape`,
  `import { opOverrides } from './operation';
   ${exported}function ${name}(...args) {
     return opOverrides.has('${name}') ? opOverrides.get('${name}')(stock, ...args) : stock(...args);
   }
   function stock(shape`,
];

/** Makes a layer's regularisers include those of the layers that it holds. */
const countingInner = (file: string, declaration: string, inner: string): Patch => [
  `tfjs-layers/dist/layers/${file}.js`,
  `class ${declaration} {`,
  `$& calculateLosses() { return [...this._losses.map((loss) => loss()), ...${inner}.flatMap((each) => each.calculateLosses())]; }`,
];

const DEPTHWISE = 'tfjs-layers/dist/layers/convolutional_depthwise.js';

const PATCHES: Patch[] = [
  // Exports are read-only and ops import one another directly, so an op can only be replaced from inside.
  ['tfjs-core/dist/ops/operation.js', 'export function op(f) {', 'export const opOverrides = new Map();\n$&'],
  ['tfjs-core/dist/ops/operation.js', 'opName = opName + OP_SCOPE_SUFFIX;', 'const name = opName;\n$&'],
  [
    'tfjs-core/dist/ops/operation.js',
    'const result = fn(...args);',
    'const result = opOverrides.has(name) ? opOverrides.get(name)(fn, ...args) : fn(...args);',
  ],
  ...['zeros', 'ones', 'buffer'].map((name) => overridable(name)),
  overridable('fill', ''),
  ['tfjs-layers/dist/backend/state.js', 'const _uidPrefixes = {};', '$&\nexport const uidPrefixes = _uidPrefixes;'],
  ['tfjs-layers/dist/common.js', 'const nameMap = new Map();', 'export $&'],
  // A layer remembers the line that made it, and is listed, also where only a function's closure holds it.
  ['tfjs-layers/dist/engine/topology.js', 'let _nextLayerID = 0;', '$& export const layers = [];'],
  [
    'tfjs-layers/dist/engine/topology.js',
    'this.activityRegularizer = null;',
    '$& this.site = new Error(); layers.push(this);',
  ],
  // Node is told to install a native backend, which does not apply.
  ['tfjs-backend-cpu/dist/backend_cpu.js', 'this.firstUse = true;', 'this.firstUse = false;'],
  // The resizing layer forgets the batch axis, and so fits into no model.
  [
    'tfjs-layers/dist/layers/preprocessing/image_resizing.js',
    'return [this.height, this.width, numChannels];',
    'return [...inputShape.slice(0, -3), this.height, this.width, inputShape.at(-1)];',
  ],
  // The depthwise layer takes a dilation and ignores it.
  [DEPTHWISE, 'this.dataFormat, null);', 'this.dataFormat, this.dilationRate);'],
  ...[0, 1].map((axis): Patch => [DEPTHWISE, `this.padding, this.strides[${axis}]`, `$&, this.dilationRate[${axis}]`]),
  countingInner('recurrent', 'RNN extends Layer', '[this.cell]'),
  countingInner('recurrent', 'StackedRNNCells extends RNNCell', 'this.cells'),
  countingInner('wrappers', 'Wrapper extends Layer', '[this.layer]'),
  countingInner('wrappers', 'Bidirectional extends Wrapper', '[this.forwardLayer, this.backwardLayer]'),
  // Freezing a model freezes its layers, as in Keras, and so a batch norm in it keeps its averages.
  [
    'tfjs-layers/dist/engine/container.js',
    'set trainable(trainable) {',
    '$& for (const layer of this.layers) layer.trainable = trainable;',
  ],
  // Building a sequential model must not thaw the layers that are frozen.
  ['tfjs-layers/dist/models.js', 'this.model.trainable = this.trainable;', 'if (!this.trainable) $&'],
  // 0 is a seed like any other.
  ['tfjs-core/dist/ops/rand_util.js', 'seed ? seed : Math.random()', 'seed ?? Math.random()'],
  // A run seeds Math.random, but cannot seed the clock.
  ['tfjs-data/dist/dataset.js', 'tf.util.now().toString()', 'Math.random().toString()'],
  ['tfjs-data/dist/iterators/lazy_iterator.js', 'tf.util.now().toString()', 'Math.random().toString()'],
  // Node has all that the browser platform needs, so one bundle serves both.
  ['tfjs-core/dist/platforms/platform_browser.js', "if (env().get('IS_BROWSER')) {", '{'],
  ['tfjs-data/dist/util/deep_map.js', "tf.env().get('IS_BROWSER')", 'true'],
  ['tfjs-core/dist/platforms/platform_node.js', "env().get('IS_NODE') && !env().get('IS_BROWSER')", 'false'],
];

async function bundle(): Promise<string> {
  const pending = new Set(PATCHES);
  const entry = join(ROOT, 'patched-tfjs.js');
  const build = await rolldown({
    input: entry,
    platform: 'browser',
    treeshake: false,
    logLevel: 'silent',
    plugins: [
      {
        name: 'patch',
        resolveId: (id) => (id === entry ? id : null),
        load: (id) => (id === entry ? ENTRY : null),
        transform(code, id) {
          for (const patch of PATCHES) {
            const [file, find, replacement] = patch;
            if (!id.replaceAll('\\', '/').endsWith(file) || !code.includes(find)) continue;
            code = code.replace(find, replacement);
            pending.delete(patch);
          }
          return code;
        },
      },
    ],
  });
  const { output } = await build.generate({ format: 'esm', comments: false });
  if (pending.size > 0) throw new Error(`These TensorFlow.js patches do not apply:\n${[...pending].join('\n')}`);
  return output[0].code;
}

async function cachedBundle(): Promise<string> {
  const version = readFileSync(join(ROOT, 'node_modules/@tensorflow/tfjs/package.json'));
  const hash = createHash('sha256')
    .update(version)
    .update(JSON.stringify([ENTRY, PATCHES]))
    .digest('hex');
  const path = join(ROOT, 'node_modules/.cache/lockstep', `tfjs-${hash.slice(0, 12)}.mjs`);
  if (!existsSync(path)) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}.${process.pid}`, await bundle());
    renameSync(`${path}.${process.pid}`, path);
  }
  return path;
}

export function patchedTfjs(): Plugin {
  return {
    name: 'lockstep:tfjs',
    async config() {
      const find = /^(@tensorflow\/tfjs(-backend-webgpu)?|tfjs-internals)$/;
      return { resolve: { alias: [{ find, replacement: await cachedBundle() }] } };
    },
  };
}
