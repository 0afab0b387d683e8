// Opens a device by its name.
import { CpuDevice } from './cpu/device.ts';
import type { Device } from './device.ts';
import { openReference } from './reference/device.ts';
import { tuned } from './tuning/tuned.ts';

/** Beyond this, the threads of a small model wait for each other more than they work. */
const MOST_THREADS = 16;

function openCpu(): Device {
  const threads = globalThis.crossOriginIsolated ? Math.min(navigator.hardwareConcurrency, MOST_THREADS) : 1;
  return new CpuDevice(threads);
}

/** A device for small jobs beside a run. */
export const openHost = (): Device => new CpuDevice(1);

export type Choice = Device['name'] | 'auto';

export interface Opened {
  device: Device;
  reason?: string;
}

async function openPlain(choice: Choice): Promise<Opened> {
  if (choice === 'reference') return { device: openReference() };
  if (choice === 'cpu') return { device: openCpu() };
  // Outside the studio, loading this would register a backend that the importer has not asked for.
  const { isSoftware, openWebGpu } = await import('./webgpu/device.ts');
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

export async function choose(choice: Choice): Promise<Opened> {
  const { device, reason } = await openPlain(choice);
  return { device: device.name === 'reference' ? device : tuned(device), reason };
}
