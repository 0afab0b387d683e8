// Saves a model as TensorFlow.js and its converter do, for the tests to attach.
import * as tf from '@tensorflow/tfjs';

export type Files = Record<string, Uint8Array>;

export async function savedFiles(model: tf.LayersModel, shardBytes = Infinity): Promise<Files> {
  const files: Files = {};
  const handler = tf.io.withSaveHandler(async ({ weightSpecs, weightData, ...rest }) => {
    const bytes = new Uint8Array(tf.io.CompositeArrayBuffer.join(weightData));
    const size = Math.min(shardBytes, bytes.length);
    const count = Math.ceil(bytes.length / size);
    const paths = Array.from({ length: count }, (_, index) => `group1-shard${index + 1}of${count}.bin`);
    paths.forEach((path, index) => (files[path] = bytes.slice(index * size, (index + 1) * size)));
    const json = { ...rest, weightsManifest: [{ paths, weights: weightSpecs }] };
    files['model.json'] = new TextEncoder().encode(JSON.stringify(json));
    return { modelArtifactsInfo: { dateSaved: new Date(0), modelTopologyType: 'JSON' } };
  });
  await model.save(handler, { includeOptimizer: true });
  return files;
}

export const edited = (files: Files, find: string | RegExp, replacement: string): Files => ({
  ...files,
  'model.json': new TextEncoder().encode(new TextDecoder().decode(files['model.json']).replace(find, replacement)),
});
