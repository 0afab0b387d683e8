import { expect, test, vi } from 'vitest';
import { trainHookFile } from '../worker/session.testing.ts';
import { CLASSIFIER, hookFile } from './tiny.testing.ts';

const log = vi.hoisted(() => ({ underWay: 0, ranDry: 0, dryAtStepStarts: [] }));

// A device whose results come late and in order, as a GPU's do. Its delay is in turns of the event loop, which pass only
// while the host waits: a timer would also run out while a busy machine holds the host up.
vi.mock('../devices/reference/device.ts', async (original) => {
  const { openReference } = await original();
  let queue = Promise.resolve();
  async function late(result) {
    log.underWay++;
    await (queue = queue.then(async () => {
      for (let turn = 0; turn < 100; turn++) await new Promise((resolve) => setImmediate(resolve));
    }));
    if (--log.underWay === 0) log.ranDry++;
    return result;
  }
  return {
    openReference() {
      const device = openReference();
      async function compile(graph) {
        const program = await device.compile(graph);
        function run(...given) {
          if (graph.updates.size > 0) log.dryAtStepStarts.push(log.ranDry);
          return late(program.run(...given));
        }
        return { ...program, run };
      }
      return { ...device, compile, read: (names) => late(device.read(names)) };
    },
  };
});

test('the device is never left idle for a checkpoint or a sample of the layers', async () => {
  const source = hookFile({ ...CLASSIFIER, createCkpt: '() => ({ everySteps: 5 })' });
  const overrides = { device: 'reference', replicas: 1, batchSize: 1 };
  const { of } = await trainHookFile(source, overrides, { stopAtStep: 26, layers: true, checkpoints: true });
  expect(of('layers').length).toBeGreaterThan(0);
  expect(of('checkpoint').map(({ checkpoint }) => checkpoint.step)).toEqual([5, 10, 15, 20, 25, 26]);
  expect(log.dryAtStepStarts).toEqual(Array(26).fill(log.dryAtStepStarts[0]));
});
