// Wires collectives. Replicas are traced one after another, so a call gives a pending node at first. Once all have
// been traced, the calls that meet are joined with ordinary ops.
import * as tf from '@tensorflow/tfjs';
import type { Attrs, Node, Origin, Spec } from '../graph/node.ts';
import type { Tracer } from '../graph/tracer.ts';
import type { Group } from './groups.ts';
import { matchCalls } from './matching.ts';

/** One replica's part in a collective, as the function that joins the parts sees it. */
export interface Part {
  replica: number;
  origin: Origin;
  /** The tensor that is sent, and then those that only steer, which have no gradient. */
  tensors: tf.Tensor[];
  result: Spec;
}

export interface Collective {
  /** Such as `allReduce('sum')`. All members must give the same. */
  name: string;
  /** The same as data: the method of `Replica`, and its arguments. */
  call: Attrs & { method: string };
  /** What else the members must agree on: by default, the dtype and the shape that they send. */
  agreeOn?(sent: Spec): string;
  /** `shapesSent` gives the shapes that all members send, at the price of tracing them again. */
  result(sent: Spec, shapesSent: () => number[][]): Spec;
  /** Gives each member's result. */
  join(parts: Part[]): tf.Tensor[];
  /** Gives the gradient of what each member sent. By default it is that of `join`. */
  joinGradients?(parts: Part[], gradients: tf.Tensor[]): tf.Tensor[];
  /** The elements that the busiest member sends on a real cluster, with the usual algorithm. */
  traffic(parts: Part[]): number;
  bytesPerElement?: number;
}

/** What one collective would move between devices. */
export interface Transfer {
  name: string;
  origin: Origin;
  members: number;
  /** The bytes that the busiest member sends. */
  bytes: number;
  backward: boolean;
}

export interface Call {
  collective: Collective;
  group: Group;
  replica: number;
  origin: Origin;
  sent: Node[];
  result?: Node;
  /** Each time that a backward pass of this replica has come by. */
  backward: { given: Node; wanted: Node }[];
}

/** Ends a replica's trace where it needs shapes that later replicas have yet to give. */
export class ShapesNeeded extends Error {}

const pending = ({ shape, dtype }: Spec, origin: Origin): Node => ({
  op: 'Pending',
  inputs: {},
  attrs: {},
  shape,
  dtype,
  origin,
});

/** A zero that depends on `tensors`, each with a gradient of zero. It makes a backward pass visit them. */
export function unused(tensors: tf.Tensor[]): tf.Scalar {
  const zeros = (): tf.Tensor[] => tensors.map(({ shape }) => tf.zeros(shape));
  return tf.customGrad(() => ({ value: tf.scalar(0), gradFunc: zeros }))(...tensors);
}

export class Exchange {
  /** The results so far, of all replicas. */
  readonly results: tf.Tensor[] = [];
  /** Every collective depends on it, so that no backward pass can prune one. */
  readonly anchor = tf.scalar(0);
  /** Each replica's calls, in order. */
  readonly calls: Call[][];
  private readonly tracer: Tracer;
  private readonly earlier?: Exchange;

  /** `earlier` is a pass over the same code, which knows the shapes that it has got to. */
  constructor(tracer: Tracer, replicas: number, earlier?: Exchange) {
    this.tracer = tracer;
    this.calls = Array.from({ length: replicas }, () => []);
    this.earlier = earlier;
  }

  get callCount(): number {
    return tf.util.sum(this.calls.map((calls) => calls.length));
  }

  call(collective: Collective, group: Group, replica: number, tensors: tf.Tensor[]): tf.Tensor {
    const { tracer } = this;
    const origin = tracer.here();
    const sent = tensors.map((tensor) => tracer.nodeOf(tensor));
    const call: Call = { collective, group, replica, origin, sent, backward: [] };
    this.calls[replica].push(call);
    const result = (call.result = pending(
      collective.result(sent[0], () => this.shapesSentWith(call)),
      origin,
    ));
    if (tracer.outlining)
      Object.assign(result, {
        op: '@collective',
        inputs: { ...sent },
        attrs: { ...collective.call, group: group.name },
      });
    tracer.log.push({ op: 'Collective', node: result });
    if (result.dtype !== 'float32' || sent[0].dtype !== 'float32') return tracer.tensorOf(result);

    const differentiable = tf.customGrad(() => ({
      value: tracer.tensorOf(result),
      gradFunc: (gradient: tf.Tensor) => {
        const wanted = pending(sent[0], { ...origin, backward: true });
        call.backward.push({ given: tracer.nodeOf(gradient), wanted });
        tracer.log.push({ op: 'Collective', node: wanted });
        return [tracer.tensorOf(wanted), tf.scalar(0)];
      },
    }));
    this.results.push(differentiable(tensors[0], this.anchor));
    return this.results.at(-1)!;
  }

  wire(): Transfer[] {
    const matches = matchCalls(this.calls);
    return (this.tracer.outlining ? [] : matches).flatMap((calls) =>
      this.tracer.within({ ...calls[0].origin, replica: undefined }, () => this.wireOne(calls)),
    );
  }

  private shapesSentWith({ group, replica }: Call): number[][] {
    const inGroup = (exchange: Exchange | undefined, id: number): Call[] =>
      exchange?.calls[id].filter((call) => call.group.name === group.name) ?? [];
    const place = inGroup(this, replica).length - 1;
    return group.members.map((id) => {
      const call = inGroup(this.earlier, id)[place] ?? inGroup(this, id)[place];
      if (!call) throw new ShapesNeeded();
      return call.sent[0].shape;
    });
  }

  private wireOne(calls: Call[]): Transfer[] {
    const { tracer } = this;
    const [{ collective, origin }] = calls;
    const parts = calls.map(({ replica, origin, sent, result }): Part => ({
      replica,
      origin,
      result: result!,
      tensors: sent.map((node) => tracer.tensorOf(node)),
    }));
    const resolve = (node: Node, value: tf.Tensor): Node =>
      Object.assign(node, { op: 'Reshape', inputs: { x: tracer.nodeOf(value) }, attrs: { shape: node.shape } });

    collective.join(parts).forEach((value, member) => resolve(calls[member].result!, value));
    const bytes = Math.round(collective.traffic(parts) * (collective.bytesPerElement ?? 4));
    const transfers = [{ name: collective.name, origin, members: calls.length, bytes, backward: false }];

    for (let pass = 0; calls.some(({ backward }) => backward[pass]); pass++) {
      const given = calls.map(({ backward, result }) =>
        backward[pass] ? tracer.tensorOf(backward[pass].given) : tf.zeros(result!.shape),
      );
      const gradients = collective.joinGradients?.(parts, given) ?? gradientsOfJoin(collective, parts, given);
      calls.forEach(({ backward }, member) => backward[pass] && resolve(backward[pass].wanted, gradients[member]));
      transfers.push({ ...transfers[0], backward: true });
    }
    return transfers;
  }
}

function gradientsOfJoin(collective: Collective, parts: Part[], given: tf.Tensor[]): tf.Tensor[] {
  const sent = parts.map(({ tensors }) => tensors[0]);
  const seeded = (results: tf.Tensor[]): tf.Scalar =>
    tf.customGrad(() => ({ value: tf.scalar(0), gradFunc: () => given.map((gradient) => gradient.clone()) }))(
      ...results,
    );
  return tf.grads(() => seeded(collective.join(parts)).add(unused(sent)))(sent);
}
