// A layer runs far from the line that made it. This credits its ops and its errors to that line, and notes
// what it gives.
import * as tf from '@tensorflow/tfjs';
import { credit } from './origin.ts';
import { activeTracer } from './trace.ts';

/** `tooling/tfjs.ts` gives every layer the call stack of its constructor. */
type Sited = tf.layers.Layer & { site?: Error };

const { prototype } = tf.layers.Layer;
const { apply } = prototype;

prototype.apply = function (this: Sited, inputs, options) {
  const call = (): ReturnType<typeof apply> => apply.call(this, inputs, options);
  const tracer = activeTracer();
  if (tracer) {
    const result = tracer.within({ ...tracer.origin, site: this.site, layer: this.name }, call);
    const [first] = [result].flat();
    if (first instanceof tf.Tensor)
      tracer.layerCalls.push({ layer: this, replica: tracer.origin.replica, output: tracer.nodeOf(first) });
    return result;
  }
  try {
    return call();
  } catch (error) {
    if (!([inputs].flat()[0] instanceof tf.SymbolicTensor) || !this.site) throw error;
    // The stack of a layer that does not fit leads to the model that joins the layers, which says less.
    throw credit(Object.assign(error as Error, { stack: this.site.stack }), { hook: 'createModel' });
  }
};
