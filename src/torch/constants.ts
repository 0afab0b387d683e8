// The constants that are too large to write out. They are named by their values, so every trace calls one alike.
import { encodeNpy } from '../data/npy.ts';
import { hashWords } from '../graph/hash.ts';
import type { Node } from '../graph/node.ts';
import type { Folder } from './folder.ts';

export class Constants {
  private readonly byName = new Map<string, Node>();

  store = ({ dtype, shape, values }: Node): string => {
    const words = new Int32Array(values!.buffer, values!.byteOffset, values!.length);
    const halves = [0, 1].map((half) => words.reduce((hash, word) => hashWords(hash, word), half) >>> 0);
    const name = `${dtype}_${shape.join('x')}_${halves.map((half) => half.toString(36)).join('')}`;
    this.byName.set(name, { op: 'Const', inputs: {}, attrs: {}, dtype, shape, values });
    return name;
  };

  /** Saves those that `code` names. */
  save(code: string, folder: Folder): void {
    for (const [name, node] of this.byName)
      if (code.includes(name)) folder.add(`constants/${name}.npy`, encodeNpy(node, node.values!));
  }
}
