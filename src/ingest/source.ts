// What a reader is given, and how it refuses.
import type { ColumnType } from './prepared.ts';

export type Bytes = Uint8Array<ArrayBuffer>;

export interface SourceFile {
  /** With `/` between its parts. */
  path: string;
  size: number;
  read(): Promise<Bytes>;
}

/** What the user has chosen. Each has a flag of the same name, as `--date-order` is for `dateOrder`. */
export interface DataOptions {
  /** The share of the examples that is held out, where the files hold none out themselves. Default 0.2. */
  validationShare?: number;
  /** Of the split. Default 0. */
  splitSeed?: number;
  task?: 'classification' | 'regression';

  /** A table's label, or the array that holds the labels. */
  label?: string;
  /** By the column's name. */
  columns?: Record<string, ColumnType | 'skip'>;
  decimal?: 'point' | 'comma';
  dateOrder?: 'dmy' | 'mdy';
  header?: 'yes' | 'no';
  delimiter?: string;
  /** A label that `TextDecoder` knows. */
  encoding?: string;
  sheet?: string;

  /** The side of the square that images are brought to. */
  imageSize?: number;
  /** The characters of a text in one example. */
  context?: number;
}

export interface Reading {
  options: DataOptions;
  /** `share` is from 0 to 1. */
  progress(share: number, doing: string): void;
}

/** The option that would settle what is ambiguous, and its values with their meanings. */
export interface Question {
  option: keyof DataOptions;
  answers: { value: string; meaning: string }[];
}

/** Input that is refused. The message names the file and the place, and neither a flag nor a button. */
export class BadData extends Error {
  readonly file: string;
  readonly problem: string;
  readonly question?: Question;

  constructor(file: string, problem: string, question?: Question) {
    super(`${file}: ${problem}`);
    this.file = file;
    this.problem = problem;
    this.question = question;
  }
}

/** Images are decoded by the browser, so Node cannot read them. */
export class NeedsBrowser extends Error {}

export const fileOf = (path: string, bytes: Bytes): SourceFile => ({
  path,
  size: bytes.length,
  read: async () => bytes,
});
