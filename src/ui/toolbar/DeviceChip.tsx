import { Cpu, Gpu } from 'lucide-react';
import type { ReactNode } from 'react';
import type { DeviceInfo } from '../../worker/protocol.ts';
import { counted } from '../wording.ts';

/** A run file may name another, as that of a PyTorch job does. */
const DEVICE_WORDS: Record<string, string> = {
  webgpu: 'WebGPU',
  cpu: 'CPU',
  reference: 'Reference',
  pytorch: 'PyTorch',
};

export function DeviceChip({ device, replicas }: { device: DeviceInfo; replicas: number }): ReactNode {
  return (
    <section className="device-chip" aria-label="Device in use" title={device.reason ?? device.detail}>
      {device.name === 'webgpu' ? <Gpu size={15} /> : <Cpu size={15} />}
      {Object.hasOwn(DEVICE_WORDS, device.name) ? DEVICE_WORDS[device.name] : device.name} ·{' '}
      {counted(replicas, 'replica')}
    </section>
  );
}
