// What the workers of `source-worker.ts` share.
import * as tf from '@tensorflow/tfjs';
import { openWebGpu } from '../src/devices/webgpu/device.ts';
import { hardwareTarget } from '../src/devices/webgpu/hardware.ts';

/** Opens the browser's adapter with the target that `targetOf` makes of its features. */
export async function openFor(targetOf) {
  const adapter = await navigator.gpu.requestAdapter();
  return openWebGpu(adapter, targetOf(adapter.features));
}

export const openAsHardware = () => openFor(hardwareTarget);

/** Answers each message with the check that it names. */
export function serve(checks) {
  self.onmessage = ({ data: { name, args } }) =>
    tf
      .setBackend('cpu')
      .then(() => checks[name](...args))
      .then(
        (result) => self.postMessage({ result }),
        (error) => self.postMessage({ error: error.stack }),
      );
}
