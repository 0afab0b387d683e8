import type { AnyHooks, Callback } from './hooks.ts';

/** The hook file itself, then its callbacks. */
export const callbacksOf = (hooks: AnyHooks): Callback[] => [hooks, ...(hooks.callbacks ?? [])];

type Method = Exclude<keyof Callback, 'everySteps' | 'atStep'>;

/** Every hook of one name, in order. A callback may have a field of that name that is no function, and so no hook. */
export function callbackHooks<Name extends Method>(hooks: AnyHooks, name: Name): NonNullable<Callback[Name]>[] {
  return callbacksOf(hooks).flatMap((owner) => {
    const hook = owner[name];
    return typeof hook === 'function' ? [hook.bind(owner) as typeof hook] : [];
  });
}
