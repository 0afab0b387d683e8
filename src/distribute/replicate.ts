// Traces one function once for each replica, and joins the copies where they call collectives.
import * as tf from '@tensorflow/tfjs';
import { sizeOf, type Node } from '../graph/node.ts';
import { replace } from '../graph/trace.ts';
import type { Tracer } from '../graph/tracer.ts';
import { Exchange, ShapesNeeded, unused, type Transfer } from './exchange.ts';
import type { Group } from './groups.ts';
import { matchCalls } from './matching.ts';
import { currentDraws, drawingInto, type Draws } from './random.ts';
import { Replica } from './replica.ts';
import type { Shard } from './shards.ts';

export interface Replication<T> {
  groups: Map<string, Group>;
  /** One for each replica. */
  shards: Shard[];
  /** `rows` is the number of examples to work on: the shard's, but twice that in a trial. */
  body(replica: Replica, rows: number): T;
  /** Stands in for a replica that has no examples, as long as no collective needs it. */
  idle?(): T;
}

let current: Replica | undefined;

export const replicaInTrace = (): Replica | undefined => current;

/** It tells an export whether a layer has asked for its replica. */
export const replicaRequests = { count: 0 };

/** The replica that the calling code runs on. It is how a layer reaches the collectives. */
export function currentReplica(): Replica {
  replicaRequests.count++;
  if (current) return current;
  throw new Error(
    'currentReplica() works only on a replica: in the model, the loss, a hook that receives replica, or strategy.run.',
  );
}

/** What the calls of `replicate` in one trace have in common. */
const records = new WeakMap<Tracer, { phases: number; transfers: Transfer[] }>();

export const transfersOf = (tracer: Tracer): Transfer[] => records.get(tracer)?.transfers ?? [];

/**
 * One replica's loss may not use a collective's result, while another's does and sends a gradient back through it.
 * So every backward pass is made to visit every collective.
 */
function visitingCollectives(exchange: Exchange): () => void {
  const engine = tf.engine();
  const { gradients } = engine;
  return replace(engine, {
    gradients<T extends tf.Tensor>(forward: () => T, sources: tf.Tensor[], seed?: T, allowNone?: boolean) {
      const all: tf.Tensor[] = [exchange.anchor];
      const tied = (): T => {
        const earlier = exchange.results.length;
        const value = forward();
        all.push(...sources);
        const results = exchange.results.slice(earlier);
        return results.length > 0 ? tf.add(value, unused(results)) : value;
      };
      const { value, grads } = gradients.call(engine, tied, all, seed, allowNone);
      return { value: value as T, grads: grads.slice(1) };
    },
  });
}

interface Copy<T> {
  result: T;
  draws: Node[];
  assigned: Tracer['assigned'];
}

export function replicate<T>(tracer: Tracer, { groups, shards, body, idle }: Replication<T>): T[] {
  if (current) throw new Error('strategy.run cannot be called by code that already runs on a replica.');
  const record = records.get(tracer) ?? records.set(tracer, { phases: 0, transfers: [] }).get(tracer)!;
  const phase = ++record.phases;
  const { assigned } = tracer;
  const { constant } = currentDraws(tracer);

  function traceCopy(exchange: Exchange, id: number, rows: number): Copy<T> {
    const draws: Draws = { phase, start: shards[id].start, nodes: [], constant };
    const undo = visitingCollectives(exchange);
    const replica = (current = new Replica(id, shards.with(id, { ...shards[id], size: rows }), groups, exchange));
    tracer.assigned = new Map(assigned);
    try {
      const origin = { ...tracer.origin, replica: id };
      const result = drawingInto(tracer, draws, () => tracer.within(origin, () => body(replica, rows)));
      return { result, draws: draws.nodes, assigned: tracer.assigned };
    } finally {
      current = undefined;
      tracer.assigned = assigned;
      undo();
    }
  }

  /** Passes over the replicas until each has had the shapes that it needs from the others. */
  function traceCopies(earlier?: Exchange): { copies: Copy<T>[]; exchange: Exchange } {
    const exchange = new Exchange(tracer, shards.length, earlier);
    const forget = tracer.mark();
    const copies = shards.flatMap(({ size }, id) => {
      if (idle && size === 0 && exchange.callCount === 0) return { result: idle(), draws: [], assigned };
      try {
        return traceCopy(exchange, id, size);
      } catch (error) {
        if (error instanceof ShapesNeeded) return [];
        throw error;
      }
    });
    if (copies.length === shards.length) return { copies, exchange };
    // A pass that gets no further means that some replica never makes the call that the others wait for.
    if (exchange.callCount === earlier?.callCount) matchCalls(exchange.calls);
    forget();
    return traceCopies(exchange);
  }

  /** The elements for each example of every random tensor. A trial with twice the rows shows which follow the shard. */
  function elementsPerExample(draws: Node[], exchange: Exchange): number[] {
    const rows = shards[0].size;
    const forget = tracer.mark();
    let doubled: Node[] | undefined;
    try {
      doubled = traceCopy(new Exchange(tracer, shards.length, exchange), 0, 2 * rows).draws;
    } catch {
      // The code works for one batch size only, so a first dimension that the rows divide is taken to follow them.
    }
    forget();
    const follows = (length: number, site: number): boolean =>
      length % rows === 0 && (doubled?.length !== draws.length || doubled[site].shape[0] === 2 * length);
    return draws.map(({ shape }, site) => (follows(shape[0], site) ? sizeOf(shape) / rows : 0));
  }

  const { copies, exchange } = traceCopies();
  record.transfers.push(...exchange.wire());
  if (shards.length > 1 && copies[0].draws.length > 0) {
    const elements = elementsPerExample(copies[0].draws, exchange);
    for (const { draws } of copies) {
      draws.forEach((node, site) => (node.attrs = { ...node.attrs, perExample: elements[site] ?? 0 }));
    }
  }
  // A variable is one for all replicas. Where several assign to it, the first one's value holds.
  const changes = copies
    .toReversed()
    .flatMap((copy) => [...copy.assigned].filter(([name, node]) => assigned.get(name) !== node));
  tracer.assigned = new Map([...assigned, ...changes]);
  return copies.map(({ result }) => result);
}
