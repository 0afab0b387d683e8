export interface TablePreprocessing {
  kind: 'table';
}
