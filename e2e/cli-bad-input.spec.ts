import { writeFileSync } from 'node:fs';
import { expect, test } from '@playwright/test';
import { findBrowser, requireBrowser } from '../src/cli/browser.ts';
import { hookFile, lineOf } from './cli-hooks.ts';
import { start, train } from './lockstep.ts';

/** The one error that a command printed, which is the last thing on standard error and has no stack trace. */
function onlyError(stderr: string): string {
  expect(stderr.match(/^error: /gm), stderr).toHaveLength(1);
  expect(stderr).not.toMatch(/^\s+at /m);
  return stderr.slice(stderr.search(/^error: /m));
}

// `{line}` stands for the line of the hook that is changed.
for (const [fault, hook, code, words] of [
  ['a syntax error', 'inputPre', '({ batch }) => batch[0] +* 2', ['line {line}']],
  [
    'a thrown error',
    'createModel',
    "() => { throw new Error('not today'); }",
    ['createModel, line {line}', 'not today'],
  ],
  ['a missing hook', 'createLoss', undefined, ['createLoss']],
  ['a misspelt hook', 'inputPer', '({ batch }) => batch[0]', ['inputPer', 'inputPre', 'line {line}']],
  [
    'a shape mismatch',
    'inputPre',
    '({ batch }) => batch[0].matMul(tf.ones([7, 3]))',
    ['inputPre, line {line}', '[7, 3]'],
  ],
  [
    'a label outside the classes',
    'createDataset',
    "() => datasets.fromTensors({ train: [tf.ones([4, 1]), tf.tensor1d([0, 1, 17, 1], 'int32')] })",
    ['label', '17'],
  ],
  ['a setting out of range', 'settings', '{ replicas: 0 }', ['replicas must be', 'line {line}']],
] as const) {
  test(`${fault} exits with 2 and one message`, async () => {
    const source = hookFile({ [hook]: code });
    const { stderr, ...result } = await train(source);
    for (const text of words) expect(onlyError(stderr)).toContain(text.replace('{line}', `${lineOf(source, hook)}`));
    expect(result).toMatchObject({ code: 2, stdout: '' });
  });
}

test('an error in the middle of a run exits with 1, after the steps that were taken', async () => {
  const source = hookFile({ atStep: "{ 2: () => { throw new Error('not today'); } }" });
  const { code, stderr, lines } = await train(source);
  expect(onlyError(stderr)).toMatch(
    new RegExp(`^error: hooks.ts: atStep.*line ${lineOf(source, 'atStep')}.*not today`),
  );
  expect(lines).toMatchObject([{ step: 1 }, { step: 2 }]);
  expect(code).toBe(1);
});

for (const [args, message] of [
  ['train hooks.ts --replicas 0', 'replicas must be a whole number'],
  ['train hooks.ts --device cuda', 'auto, webgpu, cpu or reference'],
  ['train hooks.ts --steps ten', "'--steps <n>'"],
  ['train hooks.ts --epoch 2', 'Did you mean --epochs?'],
  ['train missing.ts', 'missing.ts: There is no such file'],
  ['train', 'missing required argument'],
  ['trian hooks.ts', "unknown command 'trian'"],
]) {
  test(`lockstep ${args} exits with 2 before it looks for a browser`, async () => {
    const options = { files: { 'hooks.ts': hookFile() }, env: { LOCKSTEP_BROWSER: 'no-such-browser' } };
    const { stderr, ...result } = await start(args.split(' '), options).ended;
    expect(onlyError(stderr)).toContain(message);
    expect(result).toEqual({ code: 2, stdout: '' });
  });
}

function browserScript(body: string): NodeJS.ProcessEnv {
  const path = test.info().outputPath('browser');
  writeFileSync(path, `#!/usr/bin/env bash\n${body}\n`, { mode: 0o755 });
  return { LOCKSTEP_BROWSER: path };
}

test('without WebGPU, auto says so and trains on cpu, and webgpu is an error', async () => {
  const env = browserScript(`exec "${requireBrowser()}" "\${@/--enable-unsafe-webgpu/--disable-gpu}"`);
  const auto = await train(hookFile(), ['--device', 'auto'], env);
  expect(auto.stderr).toContain('WebGPU');
  expect(auto.ofType('done')).toMatchObject([{ device: 'cpu' }]);

  const asked = await train(hookFile(), ['--device', 'webgpu'], env);
  expect(onlyError(asked.stderr)).toContain('WebGPU');
  expect(asked).toMatchObject({ code: 2, stdout: '' });
});

test('a browser that does not start is quoted', async () => {
  const { code, stderr } = await train(hookFile(), [], browserScript('echo "libnss3.so is missing" >&2; exit 127'));
  expect(onlyError(stderr)).toMatch(/did not start.*libnss3.so is missing.*LOCKSTEP_BROWSER/s);
  expect(code).toBe(1);
});

test('without a browser, it says how to get one', async () => {
  const env = { PATH: '', LOCKSTEP_BROWSER: '' };
  test.skip(findBrowser(env) !== undefined, 'This machine has a browser in a place where Lockstep always looks.');
  const { code, stderr } = await train(hookFile(), [], env);
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/Found no browser.*playwright-core install.*LOCKSTEP_BROWSER/),
  ]);
});
