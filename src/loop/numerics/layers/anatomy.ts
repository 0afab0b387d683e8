// Finds, in the trace of a training step, the tensors that belong to each layer.
import * as tf from '@tensorflow/tfjs';
import { internals } from 'tfjs-internals';
import { mapValues } from '../../../graph/evaluate.ts';
import { sizeOf, type Node } from '../../../graph/node.ts';
import type { LayerCall, Tracer } from '../../../graph/tracer.ts';
import type { Gradients } from '../../hooks.ts';
import type { Traced } from '../../tracing/traced.ts';

const MOST_LAYERS = 64;

/** On each replica. A cell in a loop over time is called hundreds of times. */
const MOST_CALLS = 8;

/** What outlives the trace, so that no hook has to run again for the statistics. */
export interface Anatomy {
  calls: LayerCall[];
  /** Of the global batch, before `updatePre`. */
  gradients: Record<string, Node>;
  assigned: Map<string, Node>;
}

export interface Part {
  name: string;
  /** The variables that have a gradient. */
  weights: { before: Node; after: Node; gradient: Node }[];
  /** From every call on every replica, all with the same number of units. */
  outputs: Node[];
  unitAxis: number;
}

export const anatomyOf = (tracer: Tracer, { readable }: Traced<unknown>): Anatomy => ({
  calls: tracer.layerCalls,
  gradients: mapValues((readable?.gradients() ?? {}) as Gradients, (gradient) => tracer.nodeOf(gradient)),
  assigned: tracer.assigned,
});

/** At most `count` items at even distances, with the first and the last among them. */
function spaced<T>(items: T[], count: number): T[] {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, at) => items[Math.round((at * (items.length - 1)) / (count - 1 || 1))]);
}

function grouped<T, Key>(items: T[], keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) (groups.get(keyOf(item)) ?? groups.set(keyOf(item), []).get(keyOf(item))!).push(item);
  return groups;
}

function outputsOf(layer: tf.layers.Layer, calls: LayerCall[]): Pick<Part, 'outputs' | 'unitAxis'> {
  const unitAxis = (layer as { dataFormat?: string }).dataFormat === 'channelsFirst' ? 1 : -1;
  const usable = calls.filter(({ output }) => output.dtype === 'float32' && sizeOf(output.shape) > 0);
  const alike = usable.filter(({ output }) => unitsOf(output, unitAxis) === unitsOf(usable[0].output, unitAxis));
  const chosen = [...grouped(alike, ({ replica }) => replica).values()].flatMap((own) => spaced(own, MOST_CALLS));
  return { outputs: chosen.map(({ output }) => output), unitAxis };
}

export const unitsOf = ({ shape }: Node, axis: number): number => (shape.length > 1 ? shape.at(axis)! : 1);

/** Two nested models may each have a layer of one name. */
function namedApart(parts: Part[]): Part[] {
  const counts = new Map<string, number>();
  return parts.map((part) => {
    const count = (counts.get(part.name) ?? 0) + 1;
    counts.set(part.name, count);
    return count > 1 ? { ...part, name: `${part.name} (${count})` } : part;
  });
}

/** The layers in the order in which they first give a result, and then each variable that belongs to none. */
export function partsOf({ calls, gradients, assigned }: Anatomy): Part[] {
  const weightsNamed = (names: string[]): Part['weights'] =>
    names.flatMap((name) => {
      if (!Object.hasOwn(gradients, name)) return [];
      const { shape, dtype } = gradients[name];
      const before: Node = { op: 'Variable', inputs: {}, attrs: { name }, shape, dtype };
      return sizeOf(shape) > 0 ? { before, after: assigned.get(name) ?? before, gradient: gradients[name] } : [];
    });

  const lasting = new Set<unknown>(internals.layers);
  const owned = new Set<string>();
  const layers = [...grouped(calls, ({ layer }) => layer)].flatMap(([layer, own]): Part[] => {
    // A layer without weights that is made inside the trace is another one, with another name, in the next.
    if (layer instanceof tf.LayersModel || (!lasting.has(layer) && layer.weights.length === 0)) return [];
    const names = [...new Set(layer.weights.map((weight) => (weight.read() as tf.Variable).name))];
    for (const name of names) owned.add(name);
    return [{ name: layer.name, weights: weightsNamed(names), ...outputsOf(layer, own) }];
  });
  const loose = Object.keys(gradients)
    .filter((name) => !owned.has(name))
    .map((name): Part => ({ name, weights: weightsNamed([name]), outputs: [], unitAxis: -1 }));

  const parts = namedApart([...layers, ...loose].filter((part) => part.weights.length + part.outputs.length > 0));
  const byKind = grouped(parts, ({ weights }) => weights.length > 0);
  const trained = spaced(byKind.get(true) ?? [], MOST_LAYERS);
  const shown = new Set([...trained, ...spaced(byKind.get(false) ?? [], MOST_LAYERS - trained.length)]);
  return parts.filter((part) => shown.has(part));
}
