// Bundles what `import ... from 'lockstep-studio'` gives outside the studio. `tsconfig.api.json` makes its types.
import { dirname } from 'node:path';
import { defineConfig } from 'rolldown';
import manifest from '../package.json' with { type: 'json' };

const INTERNALS = 'tfjs-internals';

export default defineConfig({
  input: 'src/api/index.ts',
  external: Object.keys(manifest.dependencies),
  output: { dir: dirname(manifest.exports['.'].default), cleanDir: true },
  plugins: [
    {
      // Out there TensorFlow.js is stock and nothing is traced, so the ops that stand in during a trace go unread.
      name: 'stock-tfjs',
      resolveId: (id) => (id === INTERNALS ? id : null),
      load: (id) => (id === INTERNALS ? 'export const internals = { opOverrides: new Map(), layers: [] };' : null),
    },
  ],
});
