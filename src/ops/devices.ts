// The devices on which single ops are planned and checked. They are not the run's own, whose memory stays untouched.
import { choose } from '../devices/choose.ts';
import type { Device } from '../devices/device.ts';
import { unknownName } from '../graph/spelling.ts';

export const DEVICE_NAMES: Device['name'][] = ['reference', 'cpu', 'webgpu'];

const opened = new Map<string, Promise<Device>>();

export function deviceNamed(name: Device['name']): Promise<Device> {
  if (!DEVICE_NAMES.includes(name)) throw new Error(unknownName(String(name), 'a device', DEVICE_NAMES));
  if (!opened.has(name))
    opened.set(
      name,
      choose(name).then(({ device }) => device),
    );
  return opened.get(name)!;
}

export function closeDevices(): void {
  for (const device of opened.values()) device.then((each) => each.dispose()).catch(() => {});
  opened.clear();
}
