// Diagnosis through the built command line, on the devices that need a browser.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { FAULTS, MASKED } from '../src/loop/numerics/faults.testing.ts';
import { CLASSIFIER, hookFile } from '../src/loop/tiny.testing.ts';
import { IMPORTS } from '../src/worker/imports.testing.ts';
import { lockstep, train } from './lockstep.ts';

const PYTHON = ['python3', '/usr/bin/python3'].find((path) => spawnSync(path, ['-c', 'import numpy']).status === 0);

const filesOf = (fault) => ({ files: { 'hooks.ts': IMPORTS + FAULTS[fault].source } });

let folder;
test.beforeEach(() => mkdirSync((folder = test.info().outputPath()), { recursive: true }));

for (const [name, { source, expected, cause }] of Object.entries(FAULTS)) {
  test(`traces ${name} on webgpu`, async () => {
    const { code, ofType, stderr } = await train(IMPORTS + source, ['--device', 'webgpu']);
    const { symptoms, ...place } = expected;
    expect(ofType('nonFinite'), stderr).toMatchObject([{ ...place, action: 'continue' }]);
    expect(ofType('step')[place.step - 1].symptoms).toEqual(symptoms ?? expect.any(Array));
    expect(stderr).toMatch(cause);
    expect(code).toBe(0);
  });
}

test('an attention mask raises no alarm on webgpu', async () => {
  for (const source of MASKED) {
    const { lines } = await train(IMPORTS + source, ['--device', 'webgpu']);
    expect(lines.map(({ type, symptoms }) => symptoms ?? type)).toEqual(['step', 'step', 'step', 'done']);
  }
});

test('with steps under way on webgpu, a diagnosis changes nothing, and pause keeps the step before', async () => {
  const lossPre = '({ output, batch, step }) => [output.add(tf.sub(step, 6).abs().log()), batch[1]]';
  const files = { 'hooks.ts': IMPORTS + hookFile({ lossPre, ...CLASSIFIER }) };
  const run = (words) => lockstep(folder, `train --json ${words}`, { files });
  const weightsOf = ({ ofType }) => ofType('done')[0].weightsSha256;

  const paused = await run('hooks.ts --device webgpu --on-non-finite pause --out paused.zip');
  expect(paused.ofType('step')).toHaveLength(5);
  expect(paused.stderr).toContain('stopped before step 6');
  expect(paused.code).toBe(1);
  expect(weightsOf(paused)).toBe(weightsOf(await run('hooks.ts --device webgpu --steps 5')));

  // The second half of a run that is cut after the fault has nothing to diagnose.
  await run('--resume paused.zip --on-non-finite continue --steps 6 --out cut.zip');
  const [whole, rest] = [await run('hooks.ts --device webgpu --examine 2,7'), await run('--resume cut.zip')];
  expect([whole, rest].map(({ ofType }) => ofType('nonFinite').length)).toEqual([1, 0]);
  expect(whole.ofType('examination').map(({ step }) => step)).toEqual([2, 7]);
  expect(weightsOf(whole)).toBe(weightsOf(rest));
});

const RECOMPUTE = `
import glob, json, os, sys
import numpy as np
np.seterr(all='ignore')
OPS = dict(Log=np.log, Exp=np.exp, RealDiv=np.divide, BatchMatMul=np.matmul, RoundToHalf=lambda x: x.astype('f2').astype('f4'))
for path in sorted(glob.glob(sys.argv[1] + '/*.json')):
    record = json.load(open(path))
    load = lambda role: [np.load(os.path.join(sys.argv[1], each['file'])) for each in record[role]]
    [output] = load('outputs')
    assert not np.isfinite(output).all()
    np.testing.assert_allclose(OPS[record['op_type']](*load('inputs')), output, rtol=1e-6)
    print(record['op_type'], hex(record['status']))
`;

test('NumPy loads a dump, and gets its output from its inputs', async () => {
  test.skip(!PYTHON, 'NumPy is not installed.');
  const faults = ['the log of a negative input', 'an exp that overflows', 'the gradient of sqrt at 0'];
  for (const fault of [...faults, 'a matmul that overflows', 'a float16 all-reduce that overflows'])
    await lockstep(folder, 'train hooks.ts --device cpu --dump dumps/new', filesOf(fault));
  const printed = execFileSync(PYTHON!, ['-c', RECOMPUTE, join(folder, 'dumps/new')], { encoding: 'utf8' });
  expect(printed).toBe('BatchMatMul 0x420\nExp 0x20\nLog 0x0\nRealDiv 0x20\nRoundToHalf 0x100\n');
});

test('--examine tells of a step in words, and --dump writes its files', async () => {
  const { stdout, stderr } = await lockstep(
    folder,
    'train hooks.ts --examine 2 --examine 9 --dump out',
    filesOf('0/0'),
  );
  expect(stdout).toMatch(
    /highest losses: 6 \(NaN\).*\n\nRealDiv, in the forward pass \(inputPre, line 2\), on replica 1/,
  );
  expect(stderr).toContain('not examined: 9');
  const named = /^RealDiv\.inputPre_forward\.\d+\.1\.\d{16}\.(input\.[01]\.npy|output\.0\.npy|json)$/;
  expect(readdirSync(join(folder, 'out')).filter((name) => !named.test(name))).toEqual([]);
  expect(readdirSync(join(folder, 'out'))).toHaveLength(8);
});

test('a dump that cannot be written, or a step that is none, is refused before the run', async () => {
  for (const [words, message] of [
    ['--dump hooks.ts', 'Cannot write a dump to hooks.ts'],
    ['--examine 0', 'whole number that is 1 or more'],
    ['--on-non-finite halt', 'continue, skip or pause'],
  ]) {
    const { code, stderr, stdout } = await lockstep(folder, `train hooks.ts ${words}`, filesOf('0/0'));
    expect([code, stdout]).toEqual([2, '']);
    expect(stderr).toContain(message);
  }
});
