// From the text of a hook file to its checked hooks and the run's settings.
import { checkHooks, resolveSettings } from '../loop/check-hooks.ts';
import type { Control } from '../loop/control.ts';
import type { AnyHooks } from '../loop/hooks.ts';
import { DEFAULT_SETTINGS, type Settings } from '../loop/settings.ts';
import { resetEngine, seedRandom } from '../loop/setup.ts';
import { forgetUserOps } from '../ops/registry.ts';
import { loadHookFile } from './hook-file.ts';
import type { Subject } from './protocol.ts';

/**
 * The module's top level may draw random numbers, but the seed is known only once it has run. If it has drawn from
 * another seed than the run's, it runs again.
 */
export async function load({ source, overrides }: Subject, control: Control): Promise<[AnyHooks, Settings]> {
  let seed = overrides.seed ?? DEFAULT_SETTINGS.seed;
  for (let attempt = 0; ; attempt++) {
    await resetEngine();
    forgetUserOps();
    seedRandom(seed, 'module');
    const { random } = Math;
    let drew = false;
    Math.random = () => ((drew = true), random());
    const hooks = await control.call({ hook: '' }, () => loadHookFile(source));
    checkHooks(hooks);
    const settings = resolveSettings(hooks.settings, overrides);
    if (!drew || settings.seed === seed || attempt > 0) return [hooks, settings];
    seed = settings.seed;
  }
}
