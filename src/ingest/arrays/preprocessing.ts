/** Of arrays that are no images: an input is `(value − mean) / deviation`, and 0 where the value is NaN. */
export interface ArrayPreprocessing {
  kind: 'arrays';
  /** Of one example. */
  shape: number[];
  /** For each place on the last axis. */
  means: number[];
  deviations: number[];
}
