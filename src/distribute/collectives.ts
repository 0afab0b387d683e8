// What each collective computes from its members' parts. `exchange.ts` gathers the parts.
import * as tf from '@tensorflow/tfjs';
import { describeShape } from '../graph/nest.ts';
import { sizeOf, type Spec } from '../graph/node.ts';
import { activeTracer } from '../graph/trace.ts';
import type { Collective, Part } from './exchange.ts';
import { shardsOf } from './shards.ts';

export type ReduceOp = 'sum' | 'mean' | 'max' | 'min';

const REDUCTIONS: Record<ReduceOp, (tensors: tf.Tensor[]) => tf.Tensor> = {
  sum: (tensors) => tf.addN(tensors),
  mean: (tensors) => tf.addN(tensors).toFloat().div(tensors.length),
  // Of equal extremes, the first member's gets the gradient.
  max: (tensors) => tensors.reduce((most, tensor) => most.maximum(tensor)),
  min: (tensors) => tensors.reduce((least, tensor) => least.minimum(tensor)),
};

const sentBy = (parts: Part[]): tf.Tensor[] => parts.map(({ tensors }) => tensors[0]);

/** The share of a tensor that a member passes on in one round of a ring. */
const ringTraffic = (parts: Part[]): number => ((parts.length - 1) / parts.length) * parts[0].tensors[0].size;

function reducedSpec({ shape, dtype }: Spec, op: ReduceOp): Spec {
  if (!Object.hasOwn(REDUCTIONS, op)) throw new Error(`A reduction is sum, mean, max or min, but not ${op}.`);
  if (dtype === 'bool') throw new Error('Booleans cannot be reduced. Cast them to int32 first.');
  return { shape, dtype: op === 'mean' ? 'float32' : dtype };
}

function checkRows(name: string, { shape }: Spec): void {
  if (shape.length === 0) throw new Error(`${name} works along the first axis, but a scalar has none.`);
}

/** Rounds to the nearest float16, on the way back too. */
const asHalf = tf.customGrad((x) => {
  const round = (tensor: tf.Tensor): tf.Tensor => {
    const tracer = activeTracer()!;
    return tracer.tensorOf(tracer.record('RoundToHalf', { x: tensor })[0]);
  };
  return { value: round(x as tf.Tensor), gradFunc: round };
});

export function allReduce(op: ReduceOp, inHalves: boolean): Collective {
  const onTheWire = (tensor: tf.Tensor): tf.Tensor => (inHalves ? asHalf(tensor) : tensor);
  return {
    name: `allReduce('${op}')${inHalves ? ' in float16' : ''}`,
    call: { method: 'allReduce', op, half: inHalves },
    result(sent) {
      if (inHalves && sent.dtype !== 'float32')
        throw new Error(`Only floats can be sent as float16, not ${sent.dtype}.`);
      return reducedSpec(sent, op);
    },
    join: (parts) => new Array(parts.length).fill(onTheWire(REDUCTIONS[op](sentBy(parts).map(onTheWire)))),
    traffic: (parts) => 2 * ringTraffic(parts),
    bytesPerElement: inHalves ? 2 : 4,
  };
}

export const broadcast = (root: number): Collective => ({
  name: `broadcast from replica ${root}`,
  call: { method: 'broadcast', root },
  result: (sent) => sent,
  join: (parts) => new Array(parts.length).fill(parts.find(({ replica }) => replica === root)!.tensors[0]),
  traffic: (parts) => (parts.length > 1 ? parts[0].tensors[0].size : 0),
});

export const allGather: Collective = {
  name: 'allGather',
  call: { method: 'allGather' },
  agreeOn: ({ dtype, shape }) => `${dtype} rows of shape ${describeShape(shape.slice(1))}`,
  result(sent, shapesSent) {
    checkRows('allGather', sent);
    return { ...sent, shape: sent.shape.with(0, tf.util.sum(shapesSent().map(([rows]) => rows))) };
  },
  join: (parts) => new Array(parts.length).fill(tf.concat(sentBy(parts))),
  traffic: (parts) => sizeOf(parts[0].result.shape) - Math.min(...sentBy(parts).map(({ size }) => size)),
};

export const reduceScatter = (op: ReduceOp, rank: number, members: number): Collective => ({
  name: `reduceScatter('${op}')`,
  call: { method: 'reduceScatter', op },
  result(sent) {
    checkRows('reduceScatter', sent);
    return reducedSpec({ ...sent, shape: sent.shape.with(0, shardsOf(sent.shape[0], members)[rank].size) }, op);
  },
  join: (parts) =>
    tf.split(
      REDUCTIONS[op](sentBy(parts)),
      parts.map(({ result }) => result.shape[0]),
    ),
  traffic: ringTraffic,
});

export const allToAll = (members: number): Collective => ({
  name: 'allToAll',
  call: { method: 'allToAll' },
  result(sent) {
    checkRows('allToAll', sent);
    if (sent.shape[0] % members === 0) return sent;
    throw new Error(
      `allToAll cannot cut ${sent.shape[0]} rows into ${members} equal blocks. allToAllV takes uneven ones.`,
    );
  },
  join(parts) {
    const { shape } = parts[0].result;
    const blocks = tf.stack(sentBy(parts)).reshape([members, members, sizeOf(shape) / members]); // [from, to, element]
    return tf.unstack(blocks.transpose([1, 0, 2])).map((received) => received.reshape(shape));
  },
  traffic: ringTraffic,
});
