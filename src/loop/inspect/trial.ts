// Runs the model on one example that a person has made up.
import * as tf from '@tensorflow/tfjs';
import { fittedOf, inOwnUnits } from '../../data/attached.ts';
import { mapTensors, tensorFrom, tensorsIn } from '../../graph/nest.ts';
import { asValues, type Values } from '../../graph/node.ts';
import { traceable } from '../../graph/tracer.ts';
import { asPictures, isImageShape } from '../as-pictures.ts';
import { Compiled } from '../compiled.ts';
import { chancesOf } from '../judge.ts';
import { hookItems } from '../predictions.ts';
import type { Run } from '../run.ts';
import { toHost, type HostBatch } from '../tracing/feeds.ts';
import type { TraceBatch } from '../tracing/traced.ts';
import { tracePrediction } from '../tracing/validation.ts';
import { continuePrompt } from './continuation.ts';
import { exampleOf, inputOf } from './inputs.ts';
import type { Trial, TrialInput } from './reports.ts';

const MOST_CLASSES = 10;
const MOST_NUMBERS = 16;

interface Answer {
  output: unknown;
  /** Of the first tensor in it, which mean something only if the model classifies. */
  chances: tf.Tensor;
}

const traceAnswer: TraceBatch<Answer> = (tracer, setup, batch) => {
  const { results: output } = tracePrediction(tracer, setup, batch);
  const [first] = tensorsIn(output);
  return { results: { output, chances: chancesOf(first.dtype === 'float32' ? first : first.toFloat()) } };
};

export class Trials {
  private readonly run: Run;
  private readonly like: HostBatch;
  private readonly classifies: boolean;
  private readonly compiled: Compiled<Answer>;

  /** `like` is any batch of the data set. */
  constructor(run: Run, like: HostBatch, classifies: boolean) {
    this.run = run;
    this.like = like;
    this.classifies = classifies;
    this.compiled = new Compiled(run, { trace: traceAnswer });
  }

  async attempt(given: TrialInput): Promise<Trial> {
    const { dataset, classes = [] } = this.run.setup;
    const { shape } = inputOf(this.like)!;
    // The weights may be another checkpoint's by now, and `state` with them.
    this.compiled.invalidate();
    if (given.kind === 'prompt') {
      const chancesAfter = async (ids: Int32Array): Promise<Float32Array> =>
        (await this.answer(ids)).chances.data<'float32'>();
      const slides = fittedOf(dataset)?.preprocessing.kind === 'text';
      const writer = { alphabet: classes, context: shape[0], slides, chancesAfter };
      return { text: await continuePrompt(writer, given.text, given.temperature), warnings: [] };
    }

    const { values, warnings } = await exampleOf(this.run.setup, this.like, given);
    const answer = await this.answer(values);
    const about = { warnings, seen: given.kind === 'image' ? asPictures([{ shape, values }])[0] : undefined };
    if (this.classifies) {
      const chances = Array.from(answer.chances.dataSync(), (chance, at) => ({
        name: classes[at] ?? String(at),
        chance,
      }));
      return { ...about, chances: chances.sort((a, b) => b.chance - a.chance).slice(0, MOST_CLASSES) };
    }
    // The hook knows how to show the output, which may be logits. One that needs more examples than this gives nothing.
    const [shown] = this.run.setup.hooks.showPredictions
      ? await hookItems(this.run, [await this.batchOf(values)]).catch(() => [])
      : [];
    if (shown?.predictedImage) return { ...about, pictures: [shown.predictedImage] };
    const outputs = tensorsIn(answer.output).map((each) => ({
      shape: each.shape.slice(1),
      values: asValues(each.dataSync()),
    }));
    const pictures = outputs.filter((each) => isImageShape(each.shape)).flatMap((each) => asPictures([each]));
    if (pictures.length > 0) return { ...about, pictures };
    return {
      ...about,
      numbers: Array.from(outputs[0].values.subarray(0, MOST_NUMBERS), (each) => inOwnUnits(dataset, each)),
    };
  }

  /** The hooks may read the rest of a batch, such as its labels, so they get zeros there. */
  private batchOf(values: Values): Promise<HostBatch> {
    const { like } = this;
    const { index } = inputOf(like)!;
    const batch = mapTensors(like.like, (tensor, at) => {
      const spec = { shape: tensor.shape.with(0, 1), dtype: traceable(tensor.dtype) };
      if (at !== index) return tf.zeros(spec.shape, spec.dtype);
      return tensorFrom(
        spec,
        spec.dtype === 'float32' ? Float32Array.from(values) : Int32Array.from(values, Math.round),
      );
    });
    return toHost(batch);
  }

  private async answer(values: Values): Promise<Answer> {
    const { run, compiled } = this;
    return (await compiled.forShapeOf(await this.batchOf(values), run.moment(run.step, 1))).runToTensors();
  }
}
