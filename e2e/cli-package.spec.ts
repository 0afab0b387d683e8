// The package, installed outside the checkout in each of the two ways.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify, stripVTControlCharacters } from 'node:util';
import { expect, test } from '@playwright/test';
import { hookFile, lineOf } from './cli-hooks.ts';
import { parseLines } from './lockstep.ts';
import { Studio, withoutTypeCheck } from './studio-page.ts';

// A user's shell has none of what `npm test` tells its scripts about the checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache|userconfig))|INIT_CWD|FORCE_COLOR)/.test(name),
  ),
);

const run = async (cwd: string, command: string, ...args: string[]) =>
  stripVTControlCharacters((await promisify(execFile)(command, args, { cwd, env })).stdout);

/** A repository of the files as they are, committed or not. */
async function repositoryIn(folder: string) {
  await run(folder, 'git', 'init', '--quiet', '--bare', 'lockstep.git');
  const git = (...args: string[]) =>
    run('.', 'git', `--git-dir=${join(folder, 'lockstep.git')}`, '--work-tree=.', '-c', 'core.compression=0', ...args);
  await git('add', '--all');
  await git('-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'commit', '--quiet', '--message=All');
  return `git+${pathToFileURL(join(folder, 'lockstep.git'))}`;
}

/** `npm pack` builds, and the other tests are using this checkout's build, so it packs a clone. */
async function tarballIn(folder: string) {
  await run(folder, 'git', 'clone', '--quiet', (await repositoryIn(folder)).slice('git+'.length), 'clone');
  symlinkSync(resolve('node_modules'), join(folder, 'clone/node_modules'));
  const [{ filename }] = JSON.parse(await run(join(folder, 'clone'), 'npm', 'pack', '--json'));
  return join(folder, 'clone', filename);
}

for (const [way, packageIn] of Object.entries({ 'the tarball': tarballIn, 'a git URL': repositoryIn })) {
  test.describe(`installed from ${way}`, () => {
    let [folder, project] = ['', ''];
    const node = (...args: string[]) => run(project, process.execPath, ...args);

    test.beforeAll(async () => {
      test.setTimeout(600_000);
      folder = mkdtempSync(join(tmpdir(), 'lockstep-project-'));
      mkdirSync((project = join(folder, 'project')));
      writeFileSync(join(project, 'package.json'), '{ "private": true }');
      await run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', await packageIn(folder));
    });
    test.afterAll(() => rmSync(folder, { recursive: true }));

    test('lockstep trains, and serves the studio and nothing else', async ({ page }) => {
      writeFileSync(join(project, 'hooks.ts'), hookFile());
      const lines = parseLines(await run(project, 'npx', '--no', 'lockstep', 'train', 'hooks.ts', '--json'));
      expect(lines[0].loss).toBeCloseTo(Math.log(2), 6);
      expect(lines.at(-1)).toMatchObject({ type: 'done', steps: 3 });

      const server = spawn(join(project, 'node_modules/.bin/lockstep'), ['--port', '0'], { env });
      try {
        const [url] = /http:\S+/.exec(String((await once(server.stdout, 'data'))[0]));
        await page.addInitScript(withoutTypeCheck);
        await page.goto(url);
        await new Studio(page).press('Step', 'Paused');
        for (const path of ['package.json', 'cli/main.js', '..%2fcli/main.js'])
          expect((await fetch(url + path)).status).toBe(404);
      } finally {
        server.kill();
      }
    });

    test("the package's types pass a good hook file, and find the fault in a bad one", async () => {
      const bad = hookFile({ settings: "{ lr: 'high' }" });
      writeFileSync(join(project, 'good.mts'), readFileSync('src/recipes/fashion-cnn.ts'));
      writeFileSync(join(project, 'bad.mts'), bad);
      const flags = '--noEmit --strict --skipLibCheck --module nodenext --pretty false good.mts bad.mts'.split(' ');
      const report = await node(resolve('node_modules/typescript/bin/tsc'), ...flags).catch(({ stdout }) => stdout);
      expect(report.match(/^\S+\(\d+/gm), report).toEqual([`bad.mts(${lineOf(bad, 'settings')}`]);
    });

    test('Node can import a hook file and call its loss', async () => {
      writeFileSync(join(project, 'hooks.mjs'), hookFile());
      const script = `
    import * as tf from '@tensorflow/tfjs';
    import hooks from './hooks.mjs';
    const [loss] = hooks.createLoss()([tf.zeros([1, 5]), tf.tensor1d([3], 'int32')]).dataSync();
    process.stdout.write(String(loss));`;
      expect(Number(await node('--input-type=module', '--eval', script))).toBeCloseTo(Math.log(5), 5);
    });

    test('the step of its own that the docs show runs in Node, on stock TensorFlow.js', async () => {
      const [, example] = /## A step of your own[^]*?```ts\n([^]*?)```/.exec(readFileSync('docs/replicas.md', 'utf8'))!;
      // w moves from 0 to 0.75, so the last example's loss is 3.25².
      expect((await node('--input-type=module', '--eval', example)).replace(/\s+/g, ' ')).toBe(
        '[ 0.25, 3.25 ] [ 10.5625, 0 ] ',
      );
    });
  });
}
