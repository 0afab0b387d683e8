// A network learns clothing with an activation of its own:
// Mish, x·tanh(softplus(x)). Its two kernels run inside the
// compiled step. Change one, and press Check ops under Profile.
import * as tf from '@tensorflow/tfjs';
import {
  datasets,
  defineHooks,
  defineOp,
  losses,
} from 'lockstep-studio';

const mishGrad = defineOp({
  name: 'MishGrad',
  inputs: ['dy', 'x'],
  kernel(k, tensors) {
    const dy = k.tensor(tensors.dy);
    const x = k.tensor(tensors.x);
    const dx = k.tensor(tensors.y);
    // One work item for each element.
    k.launch(x.size, (at) => {
      const value = x.load(at);
      const gate = value.softplus().tanh();
      const bend = gate
        .mul(gate)
        .neg()
        .add(1)
        .mul(value.sigmoid());
      dx.store(at, dy.load(at).mul(gate.add(value.mul(bend))));
    });
    return { inputs: [dy, x], outputs: [dx] };
  },
});

const mish = defineOp({
  name: 'Mish',
  inputs: ['x'],
  kernel(k, tensors) {
    const x = k.tensor(tensors.x);
    const y = k.tensor(tensors.y);
    // map writes the launch itself, four elements at a time.
    k.map(y, [x], (value) => value.mul(value.softplus().tanh()));
    return { inputs: [x], outputs: [y] };
  },
  gradient: (dy, { x }) => ({ x: mishGrad(dy, x) }),
});

// In tf ops: (x: tf.Tensor) => x.mul(x.softplus().tanh())
const activation = mish;

export default defineHooks({
  settings: { batchSize: 64, lr: 1e-3, epochs: 5, replicas: 2 },

  createDataset: ({ data }) => data ?? datasets.fashionMnist(),

  createModel({ dataset: { classes } }) {
    const hidden = [256, 128].map((units) =>
      tf.layers.dense({ units }),
    );
    const head = tf.layers.dense({ units: classes.length });
    return (images: tf.Tensor) => {
      let x = images.reshape([images.shape[0], -1]);
      for (const layer of hidden)
        x = activation(layer.apply(x) as tf.Tensor);
      return head.apply(x) as tf.Tensor;
    };
  },

  createLoss() {
    return ([logits, labels]) =>
      losses.sparseCrossEntropy(labels, logits);
  },
});
