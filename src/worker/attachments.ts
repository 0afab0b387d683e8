// Sets a run up with what the user has attached, and says if the hooks pass it over.
import { datasetOf } from '../data/attached.ts';
import { unpackData } from '../ingest/packed.ts';
import type { Control } from '../loop/control.ts';
import type { AnyHooks } from '../loop/hooks.ts';
import { loadSavedModel, watchingModel } from '../loop/saved-model.ts';
import { setUp, type Setup } from '../loop/setup.ts';
import type { Settings, Subject } from './protocol.ts';

type Warn = (text: string) => void;

function watchingData(hooks: AnyHooks, warn: Warn): AnyHooks {
  return {
    ...hooks,
    async createDataset({ data, ...context }) {
      let taken = false;
      const made = await hooks.createDataset.call(this, {
        ...context,
        get data() {
          taken = true;
          return data;
        },
      });
      if (!taken)
        warn(
          `${data!.name} is attached, but createDataset does not use it. To train on it, write createDataset: ({ data }) => data.`,
        );
      return made;
    },
  };
}

export function setUpWith(
  { data, model }: Subject,
  hooks: AnyHooks,
  settings: Settings,
  control: Control,
  warn: Warn,
): Promise<Setup> {
  const withData = data ? watchingData(hooks, warn) : hooks;
  return setUp(model ? watchingModel(withData, model, warn) : withData, settings, control, {
    data: data && datasetOf(unpackData(data)),
    loadModel: model && (() => loadSavedModel(model)),
  });
}
