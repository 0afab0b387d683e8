/** The openings that `tooling/tfjs.ts` cuts into TensorFlow.js. */
declare module 'tfjs-internals' {
  export const internals: {
    /** Stands in for the op of that name wherever it is called, and receives the stock op before the arguments. */
    opOverrides: Map<string, (stock: never, ...args: never[]) => unknown>;
    /** Every layer that has been made since `forgetLayerNames`. */
    layers: import('@tensorflow/tfjs').layers.Layer[];
    /** Makes layers and their weights count from the start again, so that a model built twice has the same names. */
    forgetLayerNames(): void;
  };
}
