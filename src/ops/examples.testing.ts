// Runs the examples of a page of the docs. A line that ends in `// gives VALUE` is held to that value.
import { readFileSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs';
import { transform } from 'sucrase';
import { expect } from 'vitest';
import * as api from '../api/index.ts';
import { mapLeaves } from '../graph/nest.ts';

const AsyncFunction = (async () => {}).constructor;

export const examplesOn = (page) =>
  [...readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8').matchAll(/^```ts\n([^]*?)^```/gm)].map(
    ([, code]) => code,
  );

/** Gives how many values it has compared. */
export async function runExample(example) {
  let compared = 0;
  function gives(value, expected) {
    compared++;
    const near = mapLeaves(expected, (leaf) => (typeof leaf === 'number' ? expect.closeTo(leaf, 4) : leaf));
    expect(value instanceof tf.Tensor ? value.arraySync() : value).toEqual(near);
  }
  const checked = example.replace(/^(.*); \/\/ gives (.*)$/gm, 'gives($1, $2);');
  const scope = { ...api, tf, gives };
  await new AsyncFunction(...Object.keys(scope), transform(checked, { transforms: ['typescript'] }).code)(
    ...Object.values(scope),
  );
  return compared;
}
