import { expect, onTestFinished, test, vi } from 'vitest';
import { disagreements } from '../agreement.testing.ts';
import { CASES } from '../cases.testing.ts';
import { CpuDevice } from './device.ts';

test('a helper that reads each message before its sender goes on starts no job early', async () => {
  onTestFinished(() => void vi.unstubAllGlobals());
  vi.stubGlobal('self', {});
  await import('./thread.ts');
  vi.stubGlobal(
    'Worker',
    class {
      postMessage = (data) => self.onmessage({ data });
    },
  );
  expect(await disagreements(new CpuDevice(2), CASES.matmul, 'matmul')).toEqual([]);
});
