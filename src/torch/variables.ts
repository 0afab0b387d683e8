// Where each of the studio's variables lives in PyTorch, and in which order its axes are kept there.
import type * as tf from '@tensorflow/tfjs';
import type { Node } from '../graph/node.ts';
import { isSlot } from '../loop/slots.ts';
import { ascending } from './forms/form.ts';
import { ATTRIBUTES, Names } from './writing/names.ts';
import { keyOf, literal, variableAt } from './writing/text.ts';

/** An entry of `variables` in export.json. */
export interface Home {
  name: string;
  /** The variable's name in the model's `state_dict`. For a slot, that of its owner, or `shared`. */
  key: string;
  slot?: string;
  /** Axis i in PyTorch is the studio's axis `order[i]`. */
  order: number[];
}

const SHARED = 'shared';

const TORCH_WORDS = new Map(
  Object.entries({
    kernel: 'weight',
    embeddings: 'weight',
    gamma: 'weight',
    beta: 'bias',
    moving_mean: 'running_mean',
    moving_variance: 'running_var',
  }),
);

/** The op, its input, and the order that PyTorch has for that. */
const KERNELS: Record<string, [input: string, order: number[]] | undefined> = {
  '@linear': ['weight', [1, 0]],
  '@conv': ['filter', [3, 2, 0, 1]],
  Conv2D: ['filter', [3, 2, 0, 1]],
  Conv2DBackpropInput: ['filter', [3, 2, 0, 1]],
  DepthwiseConv2dNative: ['filter', [2, 3, 0, 1]],
  Conv3D: ['filter', [4, 3, 0, 1, 2]],
};

/** `nodes` show what each variable is used for. */
export function homesOf(variables: tf.Variable[], nodes: Node[]): Map<string, Home> {
  const orders = new Map<unknown, number[]>();
  for (const { op, inputs } of nodes) {
    const [input, order] = KERNELS[op] ?? [];
    if (input && inputs[input].op === 'Variable') orders.set(inputs[input].attrs.name, order!);
  }

  const [homes, attributes] = [new Map<string, Home>(), new Names(ATTRIBUTES)];
  const layers = new Map<string, { key: string; names: Names }>();
  const weights = variables.filter(({ name }) => !isSlot(name));
  for (const { name, rank } of weights) {
    const [, layer, own] = /^(?:(.+)\/)?(.*)$/s.exec(name)!;
    if (layer && !layers.has(layer)) layers.set(layer, { key: attributes.take(layer), names: new Names(ATTRIBUTES) });
    const within = layers.get(layer);
    const key = within ? `${within.key}.${within.names.take(TORCH_WORDS.get(own) ?? own)}` : attributes.take(own);
    homes.set(name, { name, key, order: orders.get(name) ?? ascending(rank) });
  }

  const longestFirst = weights.toSorted((a, b) => b.name.length - a.name.length);
  const taken = new Set<string>();
  for (const { name, shape, rank } of variables.filter((each) => isSlot(each.name))) {
    const path = `${name.slice(name.indexOf('/'))}/`;
    const owner = longestFirst.find((each) => path.includes(`/${each.name}/`));
    const { key, order } = owner ? homes.get(owner.name)! : { key: SHARED, order: [] };
    const short = path.replace(`/${owner?.name ?? SHARED}/`, '/').slice(1, -1);
    const slot = taken.has(`${key} ${short}`) ? name : short;
    taken.add(`${key} ${slot}`);
    homes.set(name, { name, key, slot, order: String(owner?.shape) === String(shape) ? order : ascending(rank) });
  }
  return homes;
}

export function pythonFor({ key, slot }: Home): string {
  if (slot === undefined) return variableAt(key);
  return `model.slots[${key === SHARED ? literal(key) : keyOf(key)}][${literal(slot)}]`;
}
