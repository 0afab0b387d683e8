// Builds the model that the user has attached, and hands it to `createModel`.
import * as tf from '@tensorflow/tfjs';
import type { AnyHooks } from './hooks.ts';
import { layersOf } from './model.ts';
import { BadModel, bytesOf, parseModelJson, type AttachedFile, type ModelJson } from './saved-model-json.ts';
import { checkMeaning, olderTopology, olderWeights } from './saved-model-keras.ts';

/** No hook file makes this many layers of one class, so a name with a higher number is safe as it is. */
const MOST_RESERVED = 10_000;

/** The optimizer that the model was saved with is left out, with its slots: the hooks make their own. */
function artifactsOf(json: ModelJson, shards: AttachedFile[]): tf.io.ModelArtifacts {
  const all = new tf.io.CompositeArrayBuffer(shards.map(({ bytes }) => bytes.slice().buffer));
  const weights = json.weightsManifest.flatMap((group) => group.weights);
  let end = 0;
  const own = olderWeights(weights, json.modelTopology)
    .map((spec) => ({ spec, data: all.slice(end, (end += bytesOf(spec))) }))
    .filter(({ spec }) => spec.group !== 'optimizer');
  return {
    modelTopology: olderTopology(json.modelTopology) as object,
    weightSpecs: own.map(({ spec }) => spec as tf.io.WeightsManifestEntry),
    weightData: own.map(({ data }) => data),
    userDefinedMetadata: json.userDefinedMetadata,
  };
}

/**
 * TensorFlow.js numbers new layers from 1, as in `dense_Dense1`, and so did the page that saved the model. A new head
 * would take a saved layer's name. Making a layer is the one way to move a counter on.
 */
function reserveNames(model: tf.LayersModel): void {
  const highest = new Map<string, number>();
  for (const layer of layersOf(model)) {
    for (const counter of [layer.getClassName(), 'input', 'model', 'sequential_']) {
      const number = Number(layer.name.split(counter).slice(1).at(-1));
      if (number <= MOST_RESERVED) highest.set(counter, Math.max(number, highest.get(counter) ?? 0));
    }
  }
  for (const [counter, number] of highest) {
    class Placeholder extends tf.layers.Layer {
      override getClassName(): string {
        return counter;
      }
    }
    for (let made = 0; made < number; made++) new Placeholder({});
  }
}

function explain(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  const [, kind, name] = /^Unknown (\w+): (.*?)\. This may be due/s.exec(message) ?? [];
  if (!kind) return `TensorFlow.js cannot build this model. ${message}`;
  return (
    `It uses the ${kind} ${name}, which TensorFlow.js does not have. Write it as a class in the hook file, ` +
    `with static className = '${name}', and pass that to tf.serialization.registerClass.`
  );
}

/** `files` are as `readSavedModel` gives them. */
export async function loadSavedModel([file, ...shards]: AttachedFile[]): Promise<tf.LayersModel> {
  const json = parseModelJson(file);
  try {
    checkMeaning(json.modelTopology);
    const model = await tf.loadLayersModel({ load: async () => artifactsOf(json, shards) });
    reserveNames(model);
    return model;
  } catch (error) {
    throw new BadModel(file.name, explain(error));
  }
}

/** The same hooks, but a model that `createModel` does not take is no part of the run. */
export function watchingModel(hooks: AnyHooks, files: AttachedFile[], warn: (text: string) => void): AnyHooks {
  return {
    ...hooks,
    async createModel({ savedModel, ...context }) {
      let taken = false;
      const made = await hooks.createModel.call(this, {
        ...context,
        get savedModel() {
          taken = true;
          return savedModel;
        },
      });
      if (!taken) {
        for (const weight of new Set(savedModel?.weights)) weight.dispose();
        warn(
          `${files[0].name} is attached, but createModel does not use it. ` +
            'To fine-tune it, write createModel: ({ savedModel }) => savedModel.',
        );
      }
      return made;
    },
  };
}
