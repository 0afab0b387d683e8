// The hooks that are JavaScript through and through, and so stay behind.
import { callbacksOf } from '../loop/callback-hooks.ts';
import type { AnyHooks } from '../loop/hooks.ts';

/** Each as it is reached from the hook file, such as `callbacks[0].everySteps[10]`. */
export function stepHooksIn(hooks: AnyHooks): string[] {
  return callbacksOf(hooks).flatMap((owner, place) => {
    const bySteps = (['everySteps', 'atStep'] as const).flatMap((hook) =>
      Object.entries(owner[hook] ?? {}).flatMap(([key, body]) => (body ? `${hook}[${key}]` : [])),
    );
    const others = (['afterValidation', 'atStart', 'atEnd'] as const).filter(
      (hook) => typeof owner[hook] === 'function',
    );
    return [...bySteps, ...others].map((name) => (place === 0 ? name : `callbacks[${place - 1}].${name}`));
  });
}
