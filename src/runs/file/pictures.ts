// The pictures of a run file. Grids show the same ones again and again, so each is kept once, and named where it shows.
import CRC32 from 'crc-32';
import type { Picture } from '../../worker/protocol.ts';
import { corrupt, quoted } from './bad-file.ts';
import type { Tensor } from './safetensors.ts';

export const PICTURES = 'pictures.safetensors';

export class Album {
  readonly tensors: Tensor[] = [];
  readonly #byChecksum = new Map<string, Tensor>();

  nameOf({ width, height, rgba }: Picture): string {
    const values = new Uint8Array(rgba.buffer, rgba.byteOffset, rgba.length);
    const key = [width, height, CRC32.buf(values)].join();
    const known = this.#byChecksum.get(key);
    if (known && values.every((value, at) => value === known.values[at])) return known.name;
    const tensor: Tensor = { name: String(this.tensors.length), dtype: 'U8', shape: [height, width, 4], values };
    this.tensors.push(tensor);
    this.#byChecksum.set(key, tensor);
    return tensor.name;
  }
}

/** Gives a picture by its name. */
export function openAlbum(tensors: Tensor[]): (name: string) => Picture {
  const byName = new Map(tensors.map((tensor) => [tensor.name, tensor]));
  return (name) => {
    const { dtype, shape = [], values } = byName.get(name) ?? {};
    if (dtype !== 'U8' || shape.length !== 3 || shape[2] !== 4 || !values?.length)
      throw corrupt(PICTURES, `has no picture ${quoted(name)}`);
    return { width: shape[1], height: shape[0], rgba: new Uint8ClampedArray(values.buffer as ArrayBuffer) };
  };
}
