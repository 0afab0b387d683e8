// Builds the service worker, once the rest of the site is written and its files are known.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { build } from 'rolldown';
import type { Plugin } from 'vite';

const NAME = 'service-worker.js';

function hashesIn(folder: string): Record<string, string> {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  const hashOf = (path: string): string =>
    createHash('sha256')
      .update(readFileSync(join(folder, path)))
      .digest('hex')
      .slice(0, 16);
  const files = paths.filter((path) => path !== NAME && statSync(join(folder, path)).isFile());
  return Object.fromEntries(files.map((path) => [path.replaceAll(sep, '/'), hashOf(path)]));
}

export function serviceWorker(): Plugin {
  return {
    name: 'service-worker',
    apply: 'build',
    async writeBundle({ dir }) {
      await build({
        input: resolve(import.meta.dirname, '../src/offline/service-worker.ts'),
        transform: { define: { SITE_FILES: JSON.stringify(hashesIn(dir!)) } },
        output: { file: join(dir!, NAME), format: 'iife' },
      });
    },
  };
}
