import { fileURLToPath } from 'node:url';
import react from '@vitejs/plugin-react';
import { defineConfig } from 'vitest/config';
import { ISOLATION_HEADERS } from './src/offline/headers.ts';
import { editorTypes } from './tooling/editor-types.ts';
import { serviceWorker } from './tooling/offline.ts';
import { patchedTfjs } from './tooling/tfjs.ts';

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

export default defineConfig({
  base: './',
  plugins: [react(), patchedTfjs(), editorTypes(), serviceWorker()],
  resolve: { alias: { 'lockstep-studio': path('src/api/index.ts') } },
  worker: { format: 'es' },
  // The dev server does not look into workers, and would reload the page on meeting their imports at the first Run.
  optimizeDeps: { entries: ['*.html', 'src/worker/main.ts', 'src/benchmark/peers/jax.ts'] },
  server: { host: '127.0.0.1', headers: ISOLATION_HEADERS },
  preview: { host: '127.0.0.1', headers: ISOLATION_HEADERS },
  build: {
    outDir: 'dist/site',
    target: 'es2023',
    // The editor and TensorFlow.js are megabytes each, and load behind the first screen.
    chunkSizeWarningLimit: 8000,
    rolldownOptions: { input: [path('index.html'), path('headless.html'), path('benchmark.html')] },
  },
  test: {
    include: ['{src,tooling,bench}/**/*.test.{ts,tsx}'],
    testTimeout: 60_000,
    maxWorkers: '100%',
    // Tracing makes many short-lived objects, and more room for them saves a tenth of the time.
    execArgv: ['--min-semi-space-size=64', '--max-semi-space-size=64'],
  },
});
