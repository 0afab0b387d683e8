import { expect, test, vi } from 'vitest';
import { trainHookFile } from '../worker/session.testing.ts';
import { CLASSIFIER, hookFile } from './tiny.testing.ts';

const log = vi.hoisted(() => ({ underWay: 0, atStepStarts: [] }));

// A device whose results come late, as a GPU's do.
vi.mock('../devices/reference/device.ts', async (original) => {
  const { openReference } = await original();
  async function late(result) {
    log.underWay++;
    await new Promise((resolve) => setTimeout(resolve, 20));
    log.underWay--;
    return result;
  }
  return {
    openReference() {
      const device = openReference();
      async function compile(graph) {
        const program = await device.compile(graph);
        function run(...given) {
          if (graph.updates.size > 0) log.atStepStarts.push(log.underWay);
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
  expect(log.atStepStarts.slice(1)).not.toContain(0);
});
