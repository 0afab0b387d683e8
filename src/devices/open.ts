// Chooses and opens the device of a run.
import { setCapacity } from '../graph/capacity.ts';
import '../graph/initial-values.ts';
import { CpuDevice } from './cpu/device.ts';
import type { Device } from './device.ts';
import { openReference } from './reference/device.ts';
import { tuned } from './tuning.ts';
import { isSoftware, openWebGpu } from './webgpu/device.ts';

/** Beyond this, the threads of a small model wait for each other more than they work. */
const MOST_THREADS = 16;

function openCpu(): Device {
  const threads = globalThis.crossOriginIsolated ? Math.min(navigator.hardwareConcurrency, MOST_THREADS) : 1;
  return new CpuDevice(threads);
}

/** A device for small jobs beside a run. */
export const openHost = (): Device => new CpuDevice(1);

export type Choice = Device['name'] | 'auto';

interface Opened {
  device: Device;
  reason?: string;
}

async function openPlain(choice: Choice): Promise<Opened> {
  if (choice === 'reference') return { device: openReference() };
  if (choice === 'cpu') return { device: openCpu() };
  const adapter = await globalThis.navigator?.gpu?.requestAdapter({ powerPreference: 'high-performance' });
  if (choice === 'webgpu') {
    if (!adapter)
      throw new Error('The device webgpu was asked for, but this browser offers no WebGPU. Use auto or cpu.');
    return { device: await openWebGpu(adapter) };
  }
  if (!adapter) return { device: openCpu(), reason: 'This browser offers no WebGPU, so the run trains on cpu.' };
  if (isSoftware(adapter)) {
    return { device: openCpu(), reason: 'WebGPU has only a software adapter here, and cpu is faster than that.' };
  }
  return { device: await openWebGpu(adapter), reason: 'WebGPU has a hardware adapter here.' };
}

/** Opens a device beside any run's. */
export async function choose(choice: Choice): Promise<Opened> {
  const { device, reason } = await openPlain(choice);
  return { device: device.name === 'reference' ? device : tuned(device), reason };
}

/** From here on, a variable that the device has no room for is refused where it is made. */
export async function openDevice(choice: Choice): Promise<Opened> {
  const opened = await choose(choice);
  setCapacity(opened.device.capacity);
  return opened;
}
