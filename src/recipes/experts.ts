// A mixture of experts. A router picks one expert for each
// example, and the example travels to the replica that
// holds that expert and back. Change `replicas` and the
// curves stay the same. The Replicas tab shows what moves.
import * as tf from '@tensorflow/tfjs';
import {
  currentReplica,
  datasets,
  defineHooks,
  losses,
} from 'lockstep-studio';

const EXPERTS = 4;
const WIDTH = 64;

const upTo = (count: number) => tf.range(0, count, 1, 'int32');
const oneHot = (ids: tf.Tensor, count: number) =>
  ids.expandDims(1).equal(upTo(count));
const dense = (units: number, activation?: 'relu') =>
  tf.layers.dense({ units, activation });
const apply = (layer: tf.layers.Layer, x: tf.Tensor) =>
  layer.apply(x) as tf.Tensor;

// Sends each row of `x` to the expert that `choice` names,
// and gives the experts' answers in the same order.
function route(
  x: tf.Tensor,
  choice: tf.Tensor,
  experts: tf.layers.Layer[],
): tf.Tensor {
  const replica = currentReplica();
  // One expert may be chosen by the whole batch.
  const [rows, room] = [x.shape[0], replica.batchSize];

  // Expert e lives on replica e mod count. The rows are
  // sorted by where they go, each with its choice beside
  // it.
  const destination = choice.mod(
    tf.scalar(replica.count, 'int32'),
  );
  const key = destination
    .mul(tf.scalar(rows, 'int32'))
    .add(upTo(rows));
  const sorting = oneHot(
    key.expandDims(1).greater(key).sum(1),
    rows,
  ).toFloat();
  const parcels = sorting.matMul(
    tf.concat([x, oneHot(choice, EXPERTS).toFloat()], 1),
    true,
  );

  // The replicas first tell each other how many rows to
  // expect. allToAllV counts in elements.
  const sent = oneHot(destination, replica.count).sum(0);
  const received = replica.allToAll(sent);
  const exchange = (
    data: tf.Tensor,
    from: tf.Tensor,
    to: tf.Tensor,
    capacity: number,
  ) => {
    const width = data.shape[1]!;
    const [out, back] = [from, to].map((counts) =>
      counts.mul(tf.scalar(width, 'int32')),
    );
    const flat = replica.allToAllV(
      data,
      out,
      out.cumsum(0, true),
      back,
      back.cumsum(0, true),
      {
        capacity: capacity * width,
      },
    );
    return flat.reshape([capacity, width]);
  };

  const [inputs, wanted] = tf.split(
    exchange(parcels, sent, received, room),
    [WIDTH, EXPERTS],
    1,
  );
  const answers = experts
    .flatMap((expert, e) =>
      e % replica.count === replica.id
        ? apply(expert, inputs).mul(
            wanted.slice([0, e], [room, 1]),
          )
        : [],
    )
    .reduce(
      (sum, answer) => sum.add(answer),
      tf.zerosLike(inputs),
    );
  return sorting.matMul(exchange(answers, received, sent, rows));
}

export default defineHooks({
  settings: { batchSize: 64, lr: 2e-3, epochs: 3, replicas: 4 },

  createDataset: ({ data }) => data ?? datasets.fashionMnist(),

  createModel({ dataset: { inputShape, classes } }) {
    const stack = (
      shape: number[],
      ...layers: tf.layers.Layer[]
    ) =>
      tf.sequential({
        layers: [
          tf.layers.inputLayer({ inputShape: shape }),
          ...layers,
        ],
      });
    const stem = stack(
      inputShape,
      tf.layers.flatten(),
      dense(WIDTH, 'relu'),
    );
    const router = stack([WIDTH], dense(EXPERTS));
    const experts = Array.from({ length: EXPERTS }, () =>
      stack([WIDTH], dense(2 * WIDTH, 'relu'), dense(WIDTH)),
    );
    const head = stack([WIDTH], dense(classes.length));

    return (images: tf.Tensor) => {
      const x = apply(stem, images);
      const gates = apply(router, x).softmax();
      // The choice has no gradient, so the router learns
      // through the weight that it gives the answer.
      const mixed = route(x, gates.argMax(1), experts).mul(
        gates.max(1, true),
      );
      return [apply(head, x.add(mixed)), gates];
    };
  },

  lossPre: ({ output, batch }) => [output[0], batch[1]],

  createLoss() {
    return ([logits, labels]) =>
      losses.sparseCrossEntropy(labels, logits);
  },

  // A penalty that is least when the whole batch, not just
  // this shard, uses the experts evenly.
  gradPre({ output, replica }) {
    const usage = replica
      .allReduce(output[1].sum(0))
      .div(replica.batchSize);
    return {
      extraLoss: usage
        .sub(1 / EXPERTS)
        .square()
        .sum(),
    };
  },
});
