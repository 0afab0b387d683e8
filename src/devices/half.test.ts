import { expect, test } from 'vitest';
import { disagreements } from './agreement.testing.ts';
import { CpuDevice } from './cpu/device.ts';
import { HALF_CASES, wrongHalves } from './half.testing.ts';
import { openReference } from './reference/device.ts';

const cpu = new CpuDevice(1);

test.each([cpu, openReference()])('$name keeps every float16, and rounds to the nearest even one', async (device) => {
  expect(await wrongHalves(device)).toEqual([]);
});

test.each(HALF_CASES)('in float16, cpu agrees with reference on %s', async (_, each) => {
  expect(await disagreements(cpu, each)).toEqual([]);
});
