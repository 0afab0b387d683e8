// The part of `kernels-wgsl.spec.ts` that runs in the browser.
import { buildKernel } from '../src/kernels/language/build.ts';
import { CASES } from '../src/kernels/language/cases.testing.ts';
import { differencesAt } from '../src/kernels/language/random.testing.ts';
import { runKernel, wgslOn } from '../src/kernels/language/run.testing.ts';

const CHECKS = {
  async cases(engine, options) {
    const [got, expected] = [{}, {}];
    for (const [title, each] of Object.entries(CASES)) {
      got[title] = await runKernel(buildKernel('each', each.body, options), each.inputs, engine).catch(String);
      expected[title] = each.expected;
    }
    return { got, expected };
  },

  async random(engine, seeds) {
    const found = [];
    for (let seed = 0; seed < seeds; seed++)
      found.push(...(await differencesAt(seed, engine).catch((error) => [`${seed}: ${error}`])));
    return found;
  },
};

self.onmessage = async ({ data: { name, args } }) => {
  try {
    const gpu = await (await navigator.gpu.requestAdapter()).requestDevice();
    self.postMessage({ result: await CHECKS[name](wgslOn(gpu), ...args) });
  } catch (error) {
    self.postMessage({ error: error.stack });
  }
};
