// Checks the form of a hook file's export before any of it runs.
import { describeValue } from '../graph/nest.ts';
import { errorAt } from '../graph/origin.ts';
import { isObject, likelyMeant, unknownName } from '../graph/spelling.ts';
import type { AnyHooks, Callback } from './hooks.ts';
import { DEFAULT_SETTINGS, settingProblem, type Settings } from './settings.ts';

type Kind = 'required' | 'function' | 'table' | 'other';

const KINDS: Record<keyof AnyHooks, Kind> = {
  settings: 'other',
  createDataset: 'required',
  makeBatches: 'function',
  createGroups: 'function',
  createModel: 'required',
  createLoss: 'required',
  createOpt: 'function',
  createCkpt: 'function',
  inputPre: 'function',
  lossPre: 'function',
  metrics: 'function',
  gradPre: 'function',
  reduceGradients: 'function',
  updatePre: 'function',
  everySteps: 'table',
  atStep: 'table',
  afterValidation: 'function',
  showPredictions: 'function',
  beforeUpdate: 'function',
  afterUpdate: 'function',
  beforeEvaluation: 'function',
  atStart: 'function',
  atEnd: 'function',
  callbacks: 'other',
};

const STEP_HOOKS: (keyof Callback)[] = ['everySteps', 'atStep', 'afterValidation'];
const CALLBACK_HOOKS: (keyof Callback)[] = [
  ...STEP_HOOKS,
  'atStart',
  'atEnd',
  'beforeUpdate',
  'afterUpdate',
  'beforeEvaluation',
];

/** Names of hooks that a callback may use for fields of its own. Every hook that is added belongs in one of the two. */
const FREE_IN_CALLBACKS = ['metrics', 'showPredictions'];

function checkHook(hook: keyof AnyHooks, value: unknown): void {
  const kind = KINDS[hook];
  const refuse = (message: string): never => {
    throw errorAt({ hook }, message);
  };
  if (value == null)
    return kind === 'required' ? refuse('This hook is required, but the hook file has none.') : undefined;
  if (kind === 'other') return;
  if (kind !== 'table')
    return typeof value === 'function'
      ? undefined
      : refuse(`A hook must be a function, but this is ${describeValue(value)}.`);
  if (!isObject(value)) return refuse(`This must be an object such as { 100: hook }, but is ${describeValue(value)}.`);
  for (const [key, each] of Object.entries(value)) {
    if (!/^[1-9]\d*$/.test(key)) refuse(`The keys are numbers of steps, from 1, but one is ${key}.`);
    if (each != null && typeof each !== 'function')
      refuse(`The hook for ${key} must be a function, but is ${describeValue(each)}.`);
  }
}

function checkCallback(callback: unknown): void {
  if (!isObject(callback))
    throw errorAt({ hook: 'callbacks' }, `A callback must be an object, but one is ${describeValue(callback)}.`);
  // A callback may keep fields of its own, so only what looks like a hook is refused.
  for (const name of Object.keys(callback)) {
    if ([...CALLBACK_HOOKS, ...FREE_IN_CALLBACKS].includes(name)) continue;
    if (!(name in KINDS || likelyMeant(name, STEP_HOOKS))) continue;
    if (typeof callback[name] !== 'function' && !isObject(callback[name])) continue;
    throw errorAt({ hook: name }, unknownName(name, 'a hook that a callback can have', CALLBACK_HOOKS));
  }
  for (const hook of STEP_HOOKS) checkHook(hook, callback[hook]);
}

export function checkHooks(hooks: unknown): asserts hooks is AnyHooks {
  if (!isObject(hooks)) throw new Error('A hook file must have the line `export default defineHooks({ ... })`.');
  const names = Object.keys(KINDS) as (keyof AnyHooks)[];
  const stray = Object.keys(hooks).find((name) => !Object.hasOwn(KINDS, name));
  if (stray !== undefined) throw errorAt({ hook: stray }, unknownName(stray, 'a hook', names));
  for (const name of names) checkHook(name, hooks[name]);
  const callbacks = hooks.callbacks ?? [];
  if (!Array.isArray(callbacks))
    throw errorAt({ hook: 'callbacks' }, `This must be a list, but is ${describeValue(callbacks)}.`);
  callbacks.forEach(checkCallback);
}

export function resolveSettings(own: unknown = {}, overrides: Partial<Settings>): Settings {
  if (!isObject(own)) throw errorAt({ hook: 'settings' }, `This must be an object, but is ${describeValue(own)}.`);
  const settings = { ...DEFAULT_SETTINGS };
  for (const given of [own, overrides]) {
    for (const [name, value] of Object.entries(given)) {
      const problem = Object.hasOwn(settings, name)
        ? value !== undefined && settingProblem(name as keyof Settings, value)
        : unknownName(name, 'a setting', Object.keys(settings));
      if (problem) throw given === own ? errorAt({ hook: 'settings', key: name }, problem) : new Error(problem);
      if (value !== undefined) Object.assign(settings, { [name]: value });
    }
  }
  return settings;
}
