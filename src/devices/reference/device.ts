// Runs the unfused graph op by op on plain kernels. It shares no kernel with the other devices, and is their oracle.
import { MOST_BYTES } from '../../graph/capacity.ts';
import { evaluate } from '../../graph/evaluate.ts';
import { nameOf, type Node, type Values } from '../../graph/node.ts';
import { OPS } from '../../kernels/ops/registry.ts';
import type { Device } from '../device.ts';

export function openReference(): Device {
  const variables = new Map<string, Values>();
  return {
    name: 'reference',
    detail: 'op by op',
    capacity: MOST_BYTES,
    write: (name, values) => void variables.set(name, values.slice()),
    read: async (names) => names.map((name) => variables.get(name)!.slice()),
    reserve: async (size) => ({ address: 0, size }),
    release() {},
    dispose: () => variables.clear(),
    compile: async ({ nodes, outputs, updates }) => ({
      counts: {
        dispatches: nodes.filter(({ inputs }) => Object.keys(inputs).length > 0).length,
        submits: 0,
        fallbackOps: [],
      },
      scratchSize: 0,
      dispose() {},
      async run(feeds, constants) {
        const leaf = (node: Node): Values | undefined => {
          if (node.op === 'Const') return constants[node.attrs.index as number];
          return node.op === 'Feed' ? feeds[nameOf(node)].slice() : variables.get(nameOf(node));
        };
        const results = evaluate([...outputs, ...updates.values()], OPS, leaf);
        [...updates.keys()].forEach((name, index) => variables.set(name, results[outputs.length + index]));
        return results.slice(0, outputs.length);
      },
    }),
  };
}
