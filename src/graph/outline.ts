// Lets a trace that is meant for a reader show a layer or a loss as one op, and not as the many that compute it.
import type * as tf from '@tensorflow/tfjs';
import type { Attrs, Node } from './node.ts';
import { activeTracer } from './trace.ts';
import { nodeOfData, type Tracer } from './tracer.ts';

/** From here on, `tensor` is the result of this op. Its place on the tape stays as it is. */
export function recast(tracer: Tracer, tensor: tf.Tensor, call: Pick<Node, 'op' | 'inputs' | 'attrs'>): void {
  const { shape, dtype } = tracer.nodeOf(tensor);
  const node: Node = { ...call, shape, dtype, origin: tracer.here() };
  nodeOfData.set(tensor.dataId, node);
  tracer.log.push({ op: call.op, node });
}

/** Gives what `body` gives. Where the tracer is `outlining`, that is one op, whose name begins with an @. */
export function outlined<T extends tf.Tensor>(
  op: `@${string}`,
  tensors: Record<string, tf.Tensor | undefined>,
  attrs: Attrs,
  body: () => T,
): T {
  const tracer = activeTracer();
  if (!tracer?.outlining) return body();
  const given = Object.entries(tensors).flatMap(([name, tensor]) => (tensor ? [[name, tracer.nodeOf(tensor)]] : []));
  const [forget, assigned] = [tracer.mark(), new Map(tracer.assigned)];
  const result = body().clone<T>();
  forget();
  tracer.assigned = assigned;
  recast(tracer, result, { op, inputs: Object.fromEntries(given), attrs });
  return result;
}
