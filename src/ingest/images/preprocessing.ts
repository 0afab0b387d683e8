/** The grey under what is transparent. Black and white drawings both show on it. */
export const BACKGROUND = 128;

/** Of image files, and of arrays of bytes that are images. Pixels go from 0 to 1. */
export interface ImagePreprocessing {
  kind: 'images';
  /** What an image is stretched to: its height, its width, and 1 for grey or 3 for RGB. */
  shape: [number, number, number];
  /** From 0 to 255. */
  background: number;
  /** The data was arrays, and no image files. */
  fromArrays?: true;
}
