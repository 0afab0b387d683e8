// A run's model with a checkpoint's weights, as TensorFlow.js saves one.
import * as tf from '@tensorflow/tfjs';
import { describeSpec, tensorFrom } from '../graph/nest.ts';
import { errorAt } from '../graph/origin.ts';
import type { Checkpoint, ExportedFile } from './events.ts';
import type { Model } from './hooks.ts';

export async function exportModel(model: Model, { tensors }: Checkpoint): Promise<ExportedFile[]> {
  if (typeof model === 'function') {
    throw errorAt(
      { hook: 'createModel' },
      'Only a tf.LayersModel can be saved for TensorFlow.js, but this model is a function. Export safetensors instead.',
    );
  }
  // What createCkpt has left out stays as createModel makes it, as on a resume.
  for (const saved of tensors) {
    const variable = tf.engine().registeredVariables[saved.name];
    if (variable && describeSpec(variable) !== describeSpec(saved))
      throw new Error(
        `The variable ${saved.name} is ${describeSpec(variable)}, but was saved as ${describeSpec(saved)}.`,
      );
    variable?.assign(tensorFrom(saved, saved.values));
  }
  const files: ExportedFile[] = [];
  await model.save({
    async save(artifacts) {
      const { modelTopology, format, generatedBy, convertedBy, userDefinedMetadata, weightSpecs, weightData } =
        artifacts;
      const weightsManifest = [{ paths: ['weights.bin'], weights: weightSpecs }];
      const json = JSON.stringify({
        modelTopology,
        format,
        generatedBy,
        convertedBy,
        userDefinedMetadata,
        weightsManifest,
      });
      files.push(
        { name: 'model.json', bytes: new TextEncoder().encode(json) },
        { name: 'weights.bin', bytes: new Uint8Array(tf.io.CompositeArrayBuffer.join(weightData)) },
      );
      return { modelArtifactsInfo: tf.io.getModelArtifactsInfoForJSON(artifacts) };
    },
  });
  return files;
}
