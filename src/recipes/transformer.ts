// A causal transformer learns to add, one character at a
// time. It reads "047+385=" and writes "2340": the sum,
// last digit first, as one works it out on paper. Drop a
// text file on the page, and it learns to continue that.
import * as tf from '@tensorflow/tfjs';
import {
  datasets,
  defineHooks,
  losses,
  optimizers,
  schedules,
} from 'lockstep-studio';

const [WIDTH, HEADS, BLOCKS] = [64, 4, 2];

const backwards = (text: string) => [...text].reverse().join('');

// No problem comes twice, so those that are held out are
// ones that the model has never seen.
function sums() {
  const classes = [...'0123456789+='];
  const pad = (value: number, digits: number) =>
    String(value).padStart(digits, '0');
  function examples(problems: number[]) {
    const rows = problems.map((problem) => {
      const [a, b] = [Math.floor(problem / 1000), problem % 1000];
      const sum = backwards(pad(a + b, 4));
      return [...`${pad(a, 3)}+${pad(b, 3)}=${sum}`].map(
        (character) => classes.indexOf(character),
      );
    });
    // The prompt is random, so only the answer is scored.
    const text = tf.tensor2d(rows, undefined, 'int32');
    return [text.slice([0, 0], [-1, 11]), text.slice([0, 8])];
  }
  const problems = [...Array(1000 * 1000).keys()];
  tf.util.shuffle(problems);
  return datasets.fromTensors({
    train: examples(problems.slice(0, 64_000)),
    validation: examples(problems.slice(-2000)),
    classes,
  });
}

type Layer = (x: tf.Tensor) => tf.Tensor;

const call =
  (layer: tf.layers.Layer): Layer =>
  (x) =>
    layer.apply(x) as tf.Tensor;
const dense = (units: number, activation?: 'gelu') =>
  call(tf.layers.dense({ units, activation }));
const norm = () => call(tf.layers.layerNormalization());
const embed = (inputDim: number) =>
  call(tf.layers.embedding({ inputDim, outputDim: WIDTH }));

function attention(): Layer {
  const [project, merge] = [dense(3 * WIDTH), dense(WIDTH)];
  const size = WIDTH / HEADS;
  return (x) => {
    const [batch, time] = x.shape as number[];
    const [queries, keys, values] = tf
      .split(project(x), 3, 2)
      .map((part) =>
        part
          .reshape([batch, time, HEADS, size])
          .transpose([0, 2, 1, 3]),
      );
    // [batch, heads, time, time]
    const scores = tf
      .matMul(queries, keys, false, true)
      .div(Math.sqrt(size));
    // No character sees those that come after it.
    const places = tf.range(0, time);
    const past = places.expandDims(1).greaterEqual(places);
    const mixed = tf
      .where(past, scores, -Infinity)
      .softmax()
      .matMul(values);
    return merge(mixed.transpose([0, 2, 1, 3]).reshape(x.shape));
  };
}

function block(): Layer {
  const [norm1, attend, norm2] = [norm(), attention(), norm()];
  const [up, down] = [dense(4 * WIDTH, 'gelu'), dense(WIDTH)];
  return (x) => {
    const attended = x.add(attend(norm1(x)));
    return attended.add(down(up(norm2(attended))));
  };
}

export default defineHooks({
  settings: {
    batchSize: 64,
    lr: 2e-3,
    epochs: 1,
    replicas: 2,
    validateEvery: 100,
  },

  // The labels are the characters that follow the last
  // few inputs: four for a sum, and all for a text.
  createDataset: ({ data }) => data ?? sums(),

  createModel({ dataset: { inputShape, classes, train } }) {
    const [time] = inputShape;
    const scored = train.take([0])[1].size;
    const [characters, places] = [
      embed(classes.length),
      embed(time),
    ];
    const blocks = Array.from({ length: BLOCKS }, block);
    const [last, head] = [norm(), dense(classes.length)];
    const model = (ids: tf.Tensor) => {
      const order = tf.range(0, time, 1, 'int32').expandDims();
      const x = blocks.reduce(
        (x, each) => each(x),
        characters(ids).add(places(order)),
      );
      return head(last(x.slice([0, time - scored])));
    };
    // A layer makes its weights when it is first called.
    model(tf.zeros([1, time], 'int32'));
    return model;
  },

  createLoss() {
    return ([logits, labels]) =>
      losses.sparseCrossEntropy(labels, logits);
  },

  createOpt({ lr, dataset, settings: { epochs, batchSize } }) {
    const steps =
      epochs * Math.ceil(dataset.train.size / batchSize);
    return optimizers.adamW({
      lr: schedules.warmUp({
        steps: Math.ceil(steps / 10),
        then: schedules.cosine({ lr, steps }),
      }),
      beta2: 0.99,
    });
  },

  // A sum is right only if all of its digits are.
  metrics({ output, batch: [ids, labels] }) {
    const right = output.argMax(-1).equal(labels);
    return {
      accuracy: labels.size < ids.size ? right.all(1) : right,
    };
  },

  // The model writes each sample from its prompt alone.
  async showPredictions({ batch, dataset, predict }) {
    const [inputs, labels] = batch.map(
      (each) => each.arraySync() as number[][],
    );
    const [time, scored] = [inputs[0].length, labels[0].length];
    const length = Math.min(scored, 16);
    const start = time + 1 - length;
    const rows = inputs.map((ids) => [
      ...ids.slice(0, start),
      ...Array(length).fill(0),
    ]);
    for (let at = start; at <= time; at++) {
      const soFar = rows.map((ids) => ids.slice(0, time));
      const logits = await predict(
        tf.tensor2d(soFar, undefined, 'int32'),
      );
      const next = logits.argMax(-1).arraySync() as number[][];
      rows.forEach(
        (ids, row) => (ids[at] = next[row].at(at - time - 1)!),
      );
    }
    const spell = (ids: number[]) =>
      ids.map((id) => dataset.classes[id]).join('');
    return rows.map((ids, row) => {
      const input = spell(ids.slice(0, start).slice(-16));
      const [predicted, truth] = [ids, labels[row]].map((each) =>
        spell(each.slice(-length)),
      );
      if (scored === time) return { input, predicted, truth };
      return {
        input,
        predicted: backwards(predicted),
        truth: backwards(truth),
        correct: predicted === truth,
      };
    });
  },
});
