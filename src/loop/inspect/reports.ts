// What the page can ask of a model that is not training, and the answers.
import type { Checkpoint, Picture, Prediction } from '../events.ts';
import type { AttachedFile } from '../saved-model-json.ts';

/** A layer, or a variable that belongs to none. */
export interface LayerSummary {
  name: string;
  /** Such as `Conv2D`. */
  kind: string;
  /** Of its output, or of the variable. `null` stands for the batch. */
  shape: (number | null)[];
  /** How often one pass runs it. */
  calls: number;
  parameters: number;
  /** Those of its parameters that no gradient changes. */
  frozen: number;
  /** Of its matrix products and convolutions, forward, for one example. */
  flops: number;
  /** Where it is made. */
  line?: number;
}

export interface ModelSummary {
  /** Of the tensors in a batch's inputs. */
  inputs: (number | null)[][];
  layers: LayerSummary[];
  /** Those that no layer computes. */
  otherFlops: number;
}

/** The model's answer to each example of a split, or to the first of them. */
export interface Evaluation {
  split: 'validation' | 'train';
  whole: boolean;
  /** Labels, or the first target of a regression in its own units. */
  predicted: Float64Array;
  truth: Float64Array;
  /** Both are absent for a regression. */
  confidence?: Float32Array;
  classes?: string[];
}

/** What a person can give the model. */
export type InputForm =
  | { kind: 'image'; width: number; height: number; colour: boolean; background: number }
  | { kind: 'row'; fields: { name: string; choices?: string[] }[] }
  | { kind: 'numbers'; count: number }
  | { kind: 'prompt' };

export type TrialInput =
  | { kind: 'image'; file: AttachedFile }
  | { kind: 'row'; fields: [name: string, value: string][] }
  | { kind: 'numbers'; text: string }
  | { kind: 'prompt'; text: string; temperature: number };

export interface Trial {
  /** Of a classifier: the likeliest classes first. */
  chances?: { name: string; chance: number }[];
  /** What it writes after a prompt. */
  text?: string;
  /** Any other output: those of its tensors that are images, or else its first numbers. */
  pictures?: Picture[];
  numbers?: number[];
  /** An image as the model got it. */
  seen?: Picture;
  warnings: string[];
}

/** Ask one question at a time, since TensorFlow.js has one engine. */
export interface Inspector {
  summarise(): Promise<ModelSummary>;
  takeWeights(checkpoint: Checkpoint): Promise<void>;
  /** Gives nothing for a model that has no single class or number for each example. */
  evaluate(): Promise<Evaluation | undefined>;
  /** By their places in the newest evaluation. */
  examples(places: number[]): Promise<Prediction[]>;
  inputForm(): Promise<InputForm | undefined>;
  /** An input from the data set, in the form that the page can fill in. */
  sample(place: number): Promise<Pick<Prediction, 'image' | 'fields' | 'text'>>;
  attempt(input: TrialInput): Promise<Trial>;
}
