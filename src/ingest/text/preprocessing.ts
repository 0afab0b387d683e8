/** The alphabet is the data's `classes`. */
export interface TextPreprocessing {
  kind: 'text';
  /** The characters in one example. */
  context: number;
}
