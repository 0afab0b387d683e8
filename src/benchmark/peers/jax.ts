// The worker of jax-js, with its whole step under `jit`. It has no clipping, and Adam with no bias correction, which is
// in its favour. An operation consumes its arrays, and `ref` keeps one for another use.
import { blockUntilReady, defaultDevice, init, jit, nn, numpy as np, tree, valueAndGrad } from '@jax-js/jax';
import { productsOf } from '../cases.ts';
import { NETWORKS, Weights, type Network } from './jax-models.ts';
import { serve, shares, type Peer } from './timing.ts';

type State = Record<'weights' | 'mean' | 'variance', np.Array[]>;

function trainer(create: (weights: Weights) => Network): Peer {
  const created = new Weights();
  const { logitsOf, upload } = create(created);

  function meanLoss(weights: np.Array[], inputs: np.Array, labels: np.Array): np.Array {
    const logits = logitsOf(weights, inputs);
    const [count, classes] = [labels.size, logits.shape.at(-1)!];
    return np.sum(nn.logSoftmax(logits).mul(nn.oneHot(labels, classes))).mul(-1 / count);
  }

  const adamStep = jit((state: State, inputs: np.Array, labels: np.Array): [np.Array, State] => {
    const [loss, gradients] = valueAndGrad(meanLoss)(tree.ref(state.weights), inputs, labels);
    const mean = state.mean.map((m, at) => m.mul(0.9).add(gradients[at].ref.mul(0.1)));
    const variance = state.variance.map((v, at) => v.mul(0.999).add(np.square(gradients[at]).mul(0.001)));
    const weights = state.weights.map((w, at) =>
      w.sub(mean[at].ref.mul(1e-4).div(np.sqrt(variance[at].ref).add(1e-7))),
    );
    return [loss, { weights, mean, variance }];
  });

  const zeros = (): np.Array[] => created.arrays.map(({ shape }) => np.zeros(shape));
  let state: State = { weights: created.arrays, mean: zeros(), variance: zeros() };
  return {
    parameters: created.parameters,
    async train(steps) {
      let loss = np.array(NaN);
      for (let step = 0; step < steps; step++) {
        loss.dispose();
        [loss, state] = adamStep(state, ...upload());
        await blockUntilReady(state.weights);
      }
      return (await loss.data())[0];
    },
  };
}

function multiplier(size: number): Peer {
  const [first, factor] = [0, 1].map(() => np.array(shares(size, size), { shape: [size, size] }));
  const chain = jit((product: np.Array, by: np.Array) => {
    for (let done = 0; done < productsOf(size); done++) product = np.matmul(product, by.ref);
    by.dispose();
    return product.sum(1).mean();
  });
  return {
    parameters: 0,
    async train(steps) {
      const results = Array.from({ length: steps }, () => chain(first.ref, factor.ref).data());
      return (await Promise.all(results)).at(-1)![0];
    },
  };
}

serve(async ({ model, device, size }) => {
  const backend = device === 'cpu' ? 'wasm' : 'webgpu';
  if (!(await init(backend)).includes(backend)) throw new Error(`jax-js cannot start its ${backend} backend.`);
  defaultDevice(backend);
  return model === 'matmul' ? multiplier(size!) : trainer(NETWORKS[model]);
});
