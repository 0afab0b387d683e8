export interface ArrayPreprocessing {
  kind: 'arrays';
}
