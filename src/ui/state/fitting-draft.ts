// Whether the draft in the editor can train on the attached data, and the recipe to open if not.
import { canTake, namesData, recipesFor, type Shape } from '../data/recipes.ts';
import { useAttachments } from './attachments.ts';
import { draftSource, openRecipe, originalName, RECIPES, useDrafts } from './drafts.ts';

/** Code is `doubtful` if it is an edit of a recipe that is `unfit`, since the edit may be what makes it fit. */
export type Misfit = 'ignores' | 'unfit' | 'doubtful';

export function misfitOf(file: string, source: string, data: Shape): Misfit | undefined {
  if (!namesData(source)) return 'ignores';
  const unedited = [...RECIPES].find(([, text]) => text === source)?.[0];
  const recipe = unedited ?? originalName(file).replace(/-\d+$/, '');
  if (!RECIPES.has(recipe) || canTake(recipe, data)) return undefined;
  return unedited ? 'unfit' : 'doubtful';
}

export const describeMisfit = (misfit: Misfit, file: string, name: string): string =>
  ({
    ignores: `${file}.ts does not use ${name}: its createDataset takes no “data”.`,
    unfit: `${file}.ts cannot take ${name}.`,
    doubtful: `${file}.ts began as a recipe that cannot take ${name}.`,
  })[misfit];

export const openFitting = (recipe: string): void => openRecipe(recipe, namesData);

/** Opens the recipe for new data, unless the editor holds work of the user's. */
export function followData(data: Shape): void {
  const drafts = useDrafts.getState();
  const recipe = [...RECIPES].find(([, text]) => text === draftSource(drafts))?.[0];
  if (!recipe || useAttachments.getState().byFile.get(drafts.file)?.model) return;
  const offered = recipesFor(data);
  if (!offered.includes(recipe)) openFitting(offered[0]);
}
