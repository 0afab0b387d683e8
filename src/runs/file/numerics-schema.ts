// diagnoses.json and layers.json of a run file. Users keep these files: add to it, change nothing.
import { z } from 'zod';
import type { Diagnosis, ExampleView, Histogram, LayerFigures, TensorRange } from '../../worker/protocol.ts';
import type { LayerSample } from '../format.ts';
import { count, fieldsOf, number, step, text, texts } from './fields.ts';

const view = fieldsOf<Omit<ExampleView, 'image'> & { picture?: string }>()({
  example: count,
  replica: count,
  loss: number.optional(),
  label: text.optional(),
  picture: text.optional(),
  fields: z.array(z.tuple([text, text])).optional(),
});

const range = fieldsOf<TensorRange>()({
  name: text,
  shape: z.array(count),
  min: number,
  max: number,
  nans: count,
  infinities: count,
  zeros: count,
});

/** A word that this release does not know is only shown. */
const word = <Known extends string>(): z.ZodType<Known> => text.transform((given) => given as Known);

const diagnosis = fieldsOf<Diagnosis>()({
  step: step.min(1),
  symptoms: z.array(word<Diagnosis['symptoms'][number]>()),
  source: word<Diagnosis['source']>(),
  op: text,
  index: z.int(),
  layer: text.optional(),
  pass: word<Diagnosis['pass']>(),
  gradientOf: text.optional(),
  hook: text,
  line: count.nullable().default(null),
  replica: count.nullable().default(null),
  examples: z.array(count).default([]),
  views: z.array(view).max(1000).default([]),
  inputs: z.array(range).default([]),
  status: count.default(0),
  statusWords: texts.default([]),
  cause: text,
});
export const DIAGNOSES = z.array(diagnosis).max(1000);

const histogram = fieldsOf<Histogram>()({ min: number, max: number, counts: z.array(z.number().min(0)).max(1024) });
const figures = fieldsOf<LayerFigures>()({
  name: text,
  gradNorm: number.optional(),
  updateRatio: number.optional(),
  dead: number.optional(),
  weights: histogram.optional(),
  gradients: histogram.optional(),
  activations: histogram.optional(),
});
export const LAYER_SAMPLES = z.array(fieldsOf<LayerSample>()({ step, layers: z.array(figures).max(10_000) }));
