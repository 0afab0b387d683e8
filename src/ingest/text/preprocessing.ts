export interface TextPreprocessing {
  kind: 'text';
}
