// Which way imports may point. `npm run check:imports` holds `src` to it, and `tooling/imports.test.ts` tests it.

const PROTOCOL = 'worker/protocol.ts';
const CLIENT = 'worker/client.ts';

/** What each folder of `src` may import beside itself: whole folders, or single files. Types count too. */
const MAY_IMPORT = {
  graph: [],
  ingest: ['graph/hash.ts'],
  data: ['ingest', 'graph'],
  kernels: ['graph'],
  devices: ['kernels', 'graph'],
  ops: ['devices', 'kernels', 'graph'],
  distribute: ['kernels', 'graph'],
  loop: [
    'distribute',
    'devices/device.ts',
    'devices/recent.ts',
    'ops/reports.ts',
    'kernels',
    'data',
    'ingest',
    'graph',
  ],
  api: ['loop', 'ops', 'kernels', 'distribute', 'data', 'ingest', 'graph'],
  recipes: ['api'],
  torch: ['loop', 'ops', 'distribute', 'kernels', 'data', 'ingest/prepared.ts', 'graph'],
  worker: ['api', 'torch', 'loop', 'ops', 'distribute', 'devices', 'kernels', 'data', 'ingest', 'graph'],
  runs: [PROTOCOL, 'ingest'],
  // Only its hook files import `api`, and only its bare kernel the encoding of WebAssembly.
  benchmark: [PROTOCOL, 'api', 'kernels/language/wasm-encoding.ts', 'kernels/language/wasm.ts'],
  // It takes the recipes as text, through `import.meta.glob`, which is no import.
  ui: [PROTOCOL, CLIENT, 'worker/link.ts', 'runs', 'ingest', 'benchmark'],
  cli: [PROTOCOL, CLIENT, 'runs', 'ingest', 'offline/headers.ts'],
  offline: [],
};

const TESTS = String.raw`\.(test|testing)\.tsx?$`;
// `tooling/tfjs.ts` makes the last of these an alias of TensorFlow.js.
const TENSORFLOW = '(^|node_modules/)@tensorflow/|^tfjs-internals$';
const REACT = '(^|node_modules/)(@types/)?(react|react-dom)(/|$)';

/** @param {string} place an entry of `MAY_IMPORT` */
const pattern = (place) => `^src/${place.replaceAll('.', '\\.')}(/|$)`;

const rule = (name, from, to) => ({ name, severity: 'error', from, to });

export default {
  forbidden: [
    ...Object.entries(MAY_IMPORT).map(([folder, places]) =>
      rule(
        `${folder} imports only: ${[folder, ...places].join(', ')}`,
        { path: pattern(folder), pathNot: TESTS },
        { path: '^(src|tooling|bench|e2e)/', pathNot: [folder, ...places].map(pattern) },
      ),
    ),
    rule(
      'a new folder needs its entry in MAY_IMPORT',
      { path: '^src/', pathNot: [TESTS, ...Object.keys(MAY_IMPORT).map(pattern)] },
      { path: '^src/' },
    ),
    rule('only tests import tests', { pathNot: TESTS }, { path: TESTS }),
    rule('only ui imports React', { path: '^src/', pathNot: [TESTS, pattern('ui')] }, { path: REACT }),
    rule(
      'nothing outside the worker reaches TensorFlow.js',
      { path: ['ui', 'runs', 'cli'].map(pattern), pathNot: TESTS },
      { path: TENSORFLOW, reachable: true },
    ),
    rule(
      'no cycles among values',
      { pathNot: TESTS },
      { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    ),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'types', 'default'] },
  },
};
