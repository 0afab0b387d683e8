import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from '@playwright/test';
import { start, train } from './lockstep.ts';

const FOLDER = new URL('../src/recipes/', import.meta.url);
const recipe = (file) => readFileSync(new URL(file, FOLDER), 'utf8');

for (const file of readdirSync(FOLDER)) {
  test(`${file} passes the check`, async () => {
    const files = { [file]: recipe(file) };
    const { code, stdout, stderr } = await start(['check', file, '--replicas', '3'], { files }).ended;
    expect(stdout, stderr).toMatch(/^These hooks agree on 1 and on 3 replicas, with batches of 7, \d+ and 2 examples/);
    expect(code).toBe(0);
  });
}

async function trained(file, ...flags) {
  const { ofType, stderr } = await train(recipe(file), ['--device', 'cpu', ...flags]);
  expect(ofType('done')[0]?.fallbackOps, stderr).toEqual([]);
  return ofType('validation').at(-1);
}

test('the experts learn, with no fallback', async () => {
  expect((await trained('experts.ts', '--epochs', '1')).accuracy).toBeGreaterThan(0.8);
});

test('the transformer gets 95% of unseen sums right, with no fallback', async () => {
  expect((await trained('transformer.ts', '--steps', '700')).accuracy).toBeGreaterThan(0.95);
});

test("the VAE's two terms add up to its loss, which beats the mean picture's, with no fallback", async () => {
  const { loss, metrics } = await trained('vae.ts', '--epochs', '1');
  expect(metrics.reconstruction + metrics.kl).toBeCloseTo(loss, 2);
  // Drawing the mean training picture every time costs 385 nats.
  expect(loss).toBeLessThan(290);
});
