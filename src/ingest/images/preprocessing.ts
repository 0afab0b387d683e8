export interface ImagePreprocessing {
  kind: 'images';
}
