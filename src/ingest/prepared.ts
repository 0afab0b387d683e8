// What the user's files become. Runs store it, so add fields and change none.
import type { ArrayPreprocessing } from './arrays/preprocessing.ts';
import type { ImagePreprocessing } from './images/preprocessing.ts';
import type { TablePreprocessing } from './table/preprocessing.ts';
import type { TextPreprocessing } from './text/preprocessing.ts';

/** An array with one row for each example. */
export interface Column {
  values: Float32Array | Int32Array | Uint8Array;
  /** The shape of one row. */
  shape: number[];
  dtype: 'float32' | 'int32' | 'bool';
  /** The float that each byte of `values` stands for. */
  decode?: Float32Array;
}

/** The `decode` of pixels: from 0 to 1. */
export const BRIGHTNESS = Float32Array.from({ length: 256 }, (_, byte) => byte / 255);

export interface Examples {
  size: number;
  inputs: Column;
  /** int32 class numbers, or float32 targets. For a text, the character after each of the inputs. */
  labels: Column;
}

export type Task = 'classification' | 'regression' | 'text';

export type ColumnType = 'number' | 'category' | 'date';

/** A column of a table, as it was read. */
export interface ColumnReport {
  name: string;
  type: ColumnType;
  role: 'input' | 'label' | 'left out';
  missing: number;
  /** Of a category. */
  distinct?: number;
  /** Such as why it is left out. */
  note?: string;
}

/** All that is needed to turn a new file into the model's inputs. It is JSON. */
export type Preprocessing = TablePreprocessing | ImagePreprocessing | ArrayPreprocessing | TextPreprocessing;

/** A regression's labels are `(target − mean) / deviation`. */
export interface TargetScale {
  mean: number;
  deviation: number;
}

export interface Description {
  /** Of the file or the folder. */
  name: string;
  task: Task;
  /** The names of the classes, by label, or the characters of a text. A regression has none. */
  classes: string[];
  target?: TargetScale;
  /** Empty, unless it is a table. */
  columns: ColumnReport[];
  /** How it was read, in a few words each, such as `UTF-16` or `decimal comma`. */
  facts: string[];
  /** Whole sentences. */
  warnings: string[];
  preprocessing: Preprocessing;
  /** The first rows of a table as they stand in the file, with a cell for each of `columns`. */
  preview?: string[][];
}

/** What was fitted to the training split: all that is needed to use a model on a new file. */
export type Fitted = Pick<Description, 'preprocessing' | 'classes' | 'target'>;

export interface Prepared extends Description {
  train: Examples;
  validation?: Examples;
}

/** A new file's examples, as the inputs of a trained model. */
export interface NewInputs {
  size: number;
  inputs: Column;
  /** The columns that tell the user which example a prediction is for, such as the row and its id. */
  keys: { name: string; values: (string | number)[] }[];
  warnings: string[];
}
