// The layers spell GELU out in six to nine ops. In a trace it is one.
import * as tf from '@tensorflow/tfjs';
import { activeTracer } from '../../graph/trace.ts';

interface Activation {
  apply(this: Activation, x: tf.Tensor): tf.Tensor;
}

for (const [name, approximate] of Object.entries({ gelu: false, gelu_new: true })) {
  const [stockClass] = tf.serialization.SerializationMap.getMap().classNameMap[name];
  const prototype = stockClass.prototype as Activation;
  const { apply } = prototype;
  prototype.apply = function (x) {
    return activeTracer() ? tf.engine().runKernel('Gelu', { x }, { approximate }) : apply.call(this, x);
  };
}
