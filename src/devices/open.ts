// Opens the device of a run. Eager code may ask for the stock WebGPU backend on any device.
import '@tensorflow/tfjs-backend-webgpu';
import { setCapacity } from '../graph/capacity.ts';
import '../graph/initial-values.ts';
import { choose, type Choice, type Opened } from './choose.ts';

/** From here on, a variable that the device has no room for is refused where it is made. */
export async function openDevice(choice: Choice): Promise<Opened> {
  const opened = await choose(choice);
  setCapacity(opened.device.capacity);
  return opened;
}
