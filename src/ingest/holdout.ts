// The validation split of images and arrays, which may bring their own.
import { leftOut, listed, type SplitName } from './names.ts';
import type { DataOptions } from './source.ts';

export interface Holdout {
  train: SplitName;
  validation?: SplitName;
  facts: string[];
  warnings: string[];
}

/** `found` has the name under which the user knows each split that the files have. */
export function chooseSplits(found: Partial<Record<SplitName, string>>, options: DataOptions): Holdout {
  const [train, validation, unused] = (['train', 'validation', 'test'] as const).filter((split) => split in found);
  if (!validation) return { train, facts: [], warnings: [] };
  const held = found[validation]!;
  const warnings = leftOut(unused ? [found[unused]!] : [], `${held} is used for validation`);
  if (options.validationShare !== undefined || options.splitSeed !== undefined)
    warnings.push(`The files hold out ${held} themselves, so the share and the seed of the split change nothing.`);
  return { train, validation, facts: [`validated on ${held}`], warnings };
}

/** Warns of classes that the training split lacks. */
export function unseenClasses(classes: string[], trained: Int32Array): string[] {
  const seen = new Set(trained);
  const unseen = classes.filter((_, label) => !seen.has(label));
  return unseen.length === 0 ? [] : [`There is no training example of ${listed(unseen)}.`];
}
