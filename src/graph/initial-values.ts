// Large initial values take seconds to make. They are made when they are first read, so that a model can be built to
// its last layer, and refused, without them.
import * as tf from '@tensorflow/tfjs';
import { checkRoomForTensor, checkRoomForVariable } from './capacity.ts';
import { sizeOf } from './node.ts';
import { overrideInTraces, overrideOutsideTraces } from './override.ts';

/** From this many elements on. Drawing them takes some tens of milliseconds. */
const DEFERRED_SIZE = 1 << 20;

/** Whether the tensor's values can wait. One that is too large is refused. */
function canWait(shape: number[], dtype?: string): boolean {
  tf.util.assertNonNegativeIntegerDimensions(shape);
  checkRoomForTensor(shape);
  return sizeOf(shape) >= DEFERRED_SIZE && (dtype ?? 'float32') === 'float32' && tf.getBackend() === 'cpu';
}

function deferred(shape: number[], make: () => tf.Tensor): tf.Tensor {
  const tensor = tf.engine().makeTensor(new Float32Array(0), shape, 'float32');
  const stored = (tf.backend() as tf.MathBackendCPU).data.get(tensor.dataId);
  let values: tf.TypedArray | undefined;
  Object.defineProperty(stored, 'values', { get: () => (values ??= tf.tidy(() => make().dataSync())) });
  return tensor;
}

for (const name of ['randomUniform', 'randomNormal', 'truncatedNormal']) {
  overrideOutsideTraces<typeof tf.randomNormal>(name, (stock, shape, first, second, dtype, given) => {
    if (!canWait(shape, dtype)) return stock(shape, first, second, dtype, given);
    // The seed is drawn now, as the stock op draws it, so that waiting changes no value.
    const seed = given ?? Math.random();
    const kept = [...shape];
    return deferred(shape, () => stock(kept, first, second, dtype, seed));
  });
}

overrideOutsideTraces<typeof tf.fill>('fill', (stock, shape, value, dtype) => {
  const kept = [...shape];
  const make = (): tf.Tensor => stock(kept, value, dtype);
  return canWait(shape, dtype ?? tf.util.inferDtype(value)) ? deferred(shape, make) : make();
});

for (const [name, value] of Object.entries({ zeros: 0, ones: 1 })) {
  overrideOutsideTraces<typeof tf.zeros>(name, (stock, shape, dtype) =>
    canWait(shape, dtype) ? tf.fill(shape, value, 'float32') : stock(shape, dtype),
  );
  // The gradient of a sum is ones of its input's shape. As a constant of one value, they take no memory on the host.
  overrideInTraces<typeof tf.zeros>(name, (_, shape, dtype) => tf.fill(shape, value, dtype ?? 'float32'));
}

// `eye` and `tile` begin with a buffer.
overrideOutsideTraces<typeof tf.buffer>('buffer', (stock, shape, ...rest) => {
  checkRoomForTensor(shape);
  return stock(shape, ...rest);
});

const engine = tf.engine();
const { makeVariable } = engine;

engine.makeVariable = (initial, ...rest) => {
  checkRoomForVariable(initial.shape);
  return makeVariable.call(engine, initial, ...rest);
};

// Some initialisers, such as the orthogonal one, compute their values at once.
const layer = tf.layers.Layer.prototype as unknown as {
  addWeight(name: string, shape: number[], ...rest: unknown[]): tf.LayerVariable;
};
const { addWeight } = layer;

layer.addWeight = function (name, shape, ...rest) {
  checkRoomForVariable(shape);
  return addWeight.call(this, name, shape, ...rest);
};
