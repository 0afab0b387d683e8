// Runs the hooks that create a run's parts.
import * as tf from '@tensorflow/tfjs';
import type { AttachedData } from '../data/attached.ts';
import { Strategy } from '../distribute/strategy.ts';
import { randomStream } from '../graph/hash.ts';
import { describeValue } from '../graph/nest.ts';
import { internals } from 'tfjs-internals';
import type { Control } from './control.ts';
import { DEFAULT_HOOKS } from './defaults.ts';
import type { AnyHooks, Model, State, TrainLoss } from './hooks.ts';
import { checkModel } from './model.ts';
import { DistributedOptimizer } from './optimizers/distributed.ts';
import { forgetOptimizers, SLOT_PREFIX, type Optimizer } from './optimizers/optimizer.ts';
import { asOptimizer } from './optimizers/stock.ts';
import type { Settings } from './settings.ts';

export interface Setup {
  hooks: AnyHooks & Required<Pick<AnyHooks, keyof typeof DEFAULT_HOOKS>>;
  settings: Settings;
  strategy: Strategy;
  /** The same groups on another number of replicas. */
  strategyFor(replicas: number): Promise<Strategy>;
  attachments: Attachments;
  dataset: unknown;
  /** The names of the classes, where the data set says. */
  classes?: string[];
  model: Model;
  trainLoss: TrainLoss;
  optimizer: Optimizer;
  state: State;
}

const PURPOSES = ['module', 'dataset', 'model', 'epoch', 'batch', 'trace', 'stepHooks', 'validation', 'grid'] as const;

/**
 * Initialisers and shuffles draw from `Math.random`, and so may the user's code. Seeding it anew for each purpose and
 * moment makes all of them repeat, also across a resume.
 */
export function seedRandom(seed: number, purpose: (typeof PURPOSES)[number], ...moment: number[]): void {
  Math.random = randomStream(seed, PURPOSES.indexOf(purpose), ...moment);
}

/** Forgets every variable and name, so that a model is named alike each time that it is built. */
export async function resetEngine(): Promise<void> {
  await tf.setBackend('cpu');
  tf.disposeVariables();
  Object.assign(tf.engine().constructor, { nextVariableId: 0 });
  internals.forgetLayerNames();
  forgetOptimizers();
}

export const batchSizes = ({ batchSize, replicas }: Settings) => ({
  batchSize,
  perReplicaBatchSize: Math.ceil(batchSize / replicas),
});

export function createDataset(
  hooks: AnyHooks,
  settings: Settings,
  control: Control,
  { data }: Attachments,
): Promise<unknown> {
  seedRandom(settings.seed, 'dataset');
  return control.call({ hook: 'createDataset' }, async () => {
    const made = await hooks.createDataset({ ...batchSizes(settings), data });
    if (made == null) throw new Error('This hook returns nothing. It may lack a return.');
    return made;
  });
}

/** What the user has attached to the run. */
export interface Attachments {
  data?: AttachedData;
  loadModel?(): Promise<tf.LayersModel>;
}

export async function setUp(
  given: AnyHooks,
  settings: Settings,
  control: Control,
  attachments: Attachments = {},
): Promise<Setup> {
  const present = Object.entries(given).filter(([, hook]) => hook != null);
  const hooks: Setup['hooks'] = { ...given, ...DEFAULT_HOOKS, ...Object.fromEntries(present) };

  const dataset = await createDataset(hooks, settings, control, attachments);
  seedRandom(settings.seed, 'model');
  const model = await control.call({ hook: 'createModel' }, async () => {
    const made = await hooks.createModel({ dataset, savedModel: await attachments.loadModel?.() });
    checkModel(made);
    if (made instanceof tf.Sequential && !made.built) made.build();
    return made;
  });
  const trainLoss = await control.call({ hook: 'createLoss' }, async () => {
    const made = await hooks.createLoss({});
    if (typeof made === 'function') return made;
    throw new Error(`Expected a function such as ([logits, labels]) => loss, but got ${describeValue(made)}.`);
  });
  const optimizer = await control.call({ hook: 'createOpt' }, async () => {
    const made = await hooks.createOpt({ lr: settings.lr, model, dataset, settings: { ...settings } });
    if (!(made instanceof DistributedOptimizer)) return asOptimizer(made);
    // The loop reduces before `updatePre`, so that is where this optimizer's way of reducing goes.
    hooks.reduceGradients = given.reduceGradients ?? (({ gradients, replica }) => made.reduce(gradients, replica));
    return made.inner;
  });
  optimizer.prefix = SLOT_PREFIX;

  const { classes } = dataset as { classes?: unknown };
  const strategyFor = (replicas: number): Promise<Strategy> =>
    control.call(
      { hook: 'createGroups' },
      async () => new Strategy({ replicas, groups: await hooks.createGroups({ replicas }) }),
    );
  const strategy = await strategyFor(settings.replicas);
  return {
    hooks,
    settings,
    strategy,
    strategyFor,
    attachments,
    dataset,
    classes: Array.isArray(classes) ? classes : undefined,
    model,
    trainLoss,
    optimizer,
    state: {},
  };
}
