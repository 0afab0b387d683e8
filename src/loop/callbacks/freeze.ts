import * as tf from '@tensorflow/tfjs';
import type { Callback, Model, StepContext } from '../hooks.ts';
import { checkCount, withDefaults } from '../options.ts';

export interface FreezeOptions {
  /** Names of layers or variables, or a pattern for them. A nested model stands for all of its layers. Default: all. */
  layers?: RegExp | string | string[];
  /** The last step before the change. Default 0. */
  afterStep?: number;
}

const layersIn = (model: Model | tf.layers.Layer | tf.Variable): tf.layers.Layer[] =>
  model instanceof tf.LayersModel ? model.layers.flatMap((layer) => [layer, ...layersIn(layer)]) : [];

function setTrainable(name: string, trainable: boolean, options: FreezeOptions): Callback {
  const { layers, afterStep } = withDefaults<Required<FreezeOptions>>(name, { layers: /^/, afterStep: 0 }, options);
  checkCount('afterStep', afterStep, 0);

  function choose({ model, variables }: StepContext): { trainable: boolean }[] {
    const named = [...layersIn(model), ...variables];
    return [layers].flat().flatMap((wanted) => {
      const found = named.filter((each) =>
        wanted instanceof RegExp ? each.name.search(wanted) >= 0 : each.name === wanted,
      );
      if (found.length > 0) return found.flatMap((each) => [each, ...layersIn(each)]);
      throw new Error(
        `${name} finds no layer or variable named ${wanted}. There are: ${named.map((each) => each.name).join(', ')}.`,
      );
    });
  }
  function change(context: StepContext): void {
    for (const each of choose(context)) each.trainable = trainable;
  }
  return {
    // A name that is misspelt shows at once, and not hours later.
    atStart: (context) => (context.step === 0 && afterStep === 0 ? change(context) : choose(context)),
    atStep: afterStep > 0 ? { [afterStep]: change } : {},
  };
}

/** Stops layers from training. A frozen batch norm also keeps its moving averages. */
export const freeze = (options: FreezeOptions): Callback => setTrainable('freeze', false, options);

export const unfreeze = (options: FreezeOptions): Callback => setTrainable('unfreeze', true, options);
