// The exchange of blocks whose sizes differ, and may be known only when the step runs.
import * as tf from '@tensorflow/tfjs';
import { describeValue } from '../graph/nest.ts';
import { sizeOf, type Values } from '../graph/node.ts';
import { activeTracer } from '../graph/trace.ts';
import type { Collective, Part } from './exchange.ts';
import { describeCaller } from './matching.ts';

/** One entry for each member of the group, counted in elements. */
export type Counts = number[] | tf.Tensor;

const ARGUMENTS = ['sendCounts', 'sendDisplacements', 'recvCounts', 'recvDisplacements'];

/** The four lists as the rows of one tensor. */
export function layoutOf(lists: Counts[], members: number): tf.Tensor {
  const rows = lists.map((list, index) => {
    if (Array.isArray(list) && list.length === members && list.every(Number.isInteger))
      return tf.tensor1d(list, 'int32');
    if (list instanceof tf.Tensor && list.dtype === 'int32' && list.rank === 1 && list.size === members) return list;
    const given = Array.isArray(list) ? `[${list.join(', ')}]` : describeValue(list);
    throw new Error(
      `${ARGUMENTS[index]} must be ${members} whole numbers or an int32 tensor of shape [${members}], one for each ` +
        `member of the group, but is ${given}.`,
    );
  });
  return tf.stack(rows);
}

/** The length of what is received, where the lists are numbers and so say it themselves. */
export function capacityOf(counts: Counts, displacements: Counts): number {
  if (!Array.isArray(counts) || !Array.isArray(displacements)) {
    throw new Error(
      'With tensors for counts, allToAllV needs { capacity }: the most elements that this replica can receive.',
    );
  }
  return Math.max(0, ...counts.map((count, peer) => (count > 0 ? displacements[peer] + count : 0)));
}

interface Route {
  from: Pick<Part, 'replica' | 'origin'> & { length: number; count: number; start: number };
  to: Route['from'];
}

function routeProblem({ from, to }: Route): string | undefined {
  const [sender, receiver] = [describeCaller(from), describeCaller(to)];
  if (from.count !== to.count || from.count < 0) {
    return `In allToAllV, ${sender} sends ${from.count} elements to ${receiver}, which expects ${to.count}.`;
  }
  const outside = ({ start, count, length }: Route['from']): boolean =>
    count > 0 && (start < 0 || start + count > length);
  const span = ({ start, count }: Route['from']): string => `the elements ${start} to ${start + count - 1}`;
  if (outside(from)) return `In allToAllV, ${sender} sends ${span(from)} to ${receiver}, but has only ${from.length}.`;
  if (outside(to))
    return `In allToAllV, ${receiver} receives from ${sender} into ${span(to)}, but its capacity is ${to.length}.`;
  return undefined;
}

/** `layouts` holds [member, list, peer]. */
function layoutProblem(parts: Part[], lengths: number[][], layouts: Values): string | undefined {
  const members = parts.length;
  const side = (member: number, peer: number, receiving: 0 | 1): Route['from'] => {
    const at = (member * 4 + 2 * receiving) * members + peer;
    return { ...parts[member], length: lengths[member][receiving], count: layouts[at], start: layouts[at + members] };
  };
  for (let receiver = 0; receiver < members; receiver++) {
    const routes = parts.map((_, sender) => ({ from: side(sender, receiver, 0), to: side(receiver, sender, 1) }));
    const problem = routes.map(routeProblem).find(Boolean);
    if (problem) return problem;
    const blocks = routes.filter(({ to }) => to.count > 0).sort((a, b) => a.to.start - b.to.start);
    const clash = blocks.findIndex(
      ({ to }, index) => index > 0 && to.start < blocks[index - 1].to.start + blocks[index - 1].to.count,
    );
    if (clash < 0) continue;
    const senders = [blocks[clash - 1], blocks[clash]].map(({ from }) => describeCaller(from)).join(' and ');
    return `In allToAllV, ${describeCaller(parts[receiver])} receives from ${senders} into places that overlap.`;
  }
  return undefined;
}

/**
 * Builds each member's result of the given length from the others' `sources`. The lists hold [member, peer]: what a
 * member takes from a peer, where it puts that, and where in its own source the block for a peer begins.
 */
function deliver(
  sources: tf.Tensor[],
  lengths: number[],
  [counts, places, starts]: tf.Tensor[],
  overlapping: boolean,
): tf.Tensor[] {
  const pool = tf.concat([tf.zeros([1], sources[0].dtype), ...sources.map((source) => source.flatten())]);
  let end = 1;
  const bases = tf.tensor1d(
    sources.map(({ size }) => (end += size) - size),
    'int32',
  );
  const shifts = starts.transpose().add(bases).sub(places);
  const tracer = activeTracer()!;
  return lengths.map((length, member) => {
    const [count, place, shift] = [counts, places, shifts].map((list) => list.slice(member, 1).reshape([-1, 1]));
    const at = tf.range(0, length, 1, 'int32');
    // An element that a peer does not fill reads the zero at the start of the pool.
    const filled = at.greaterEqual(place).logicalAnd(at.less(place.add(count)));
    const fromEach = at.add(shift).mul(filled.toInt()); // [peer, element]
    // A bad layout gets its own message, so the indices are kept inside the pool.
    const indices = (overlapping ? fromEach : fromEach.sum(0)).clipByValue(0, end - 1);
    const gathered = tracer.tensorOf(tracer.record('GatherV2', { x: pool, indices }, { axis: 0, batchDims: 0 })[0]);
    return overlapping ? gathered.sum(0) : gathered;
  });
}

const layoutsOf = (parts: Part[]): tf.Tensor => tf.stack(parts.map(({ tensors }) => tensors[1]));

export const allToAllV = (capacity: number): Collective => ({
  name: 'allToAllV',
  call: { method: 'allToAllV', capacity },
  agreeOn: ({ dtype }) => dtype,
  result({ dtype }) {
    if (Number.isInteger(capacity) && capacity >= 0) return { dtype, shape: [capacity] };
    throw new Error(`capacity must be a whole number of elements, but is ${capacity}.`);
  },
  join(parts) {
    const lengths = parts.map(({ tensors, result }) => [tensors[0].size, sizeOf(result.shape)]);
    const layouts = layoutsOf(parts);
    activeTracer()!.check(layouts, (values) => layoutProblem(parts, lengths, values));
    const [, sendStarts, recvCounts, recvStarts] = tf.unstack(layouts, 1);
    const sources = parts.map(({ tensors }) => tensors[0]);
    return deliver(
      sources,
      lengths.map(([, received]) => received),
      [recvCounts, recvStarts, sendStarts],
      false,
    );
  },
  // The gradients go the same ways back. An element that was sent to several peers gets their sum.
  joinGradients(parts, gradients) {
    const [sendCounts, sendStarts, , recvStarts] = tf.unstack(layoutsOf(parts), 1);
    const sent = parts.map(({ tensors }) => tensors[0]);
    const flat = deliver(
      gradients,
      sent.map(({ size }) => size),
      [sendCounts, sendStarts, recvStarts],
      true,
    );
    return flat.map((gradient, member) => gradient.reshape(sent[member].shape));
  },
  // Counts that only the step knows are taken to spread evenly.
  traffic(parts) {
    const tracer = activeTracer()!;
    const elements = parts.map(({ tensors: [sent, layout] }, member) => {
      const counts = tracer.valuesOf(tracer.nodeOf(layout))?.slice(0, parts.length);
      return counts ? tf.util.sum([...counts]) - counts[member] : (sent.size * (parts.length - 1)) / parts.length;
    });
    return Math.max(...elements);
  },
});
