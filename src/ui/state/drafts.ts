// The hook files that the user can edit: each recipe, and each copy taken from a run.
import { create } from 'zustand';
import type { History } from '../../runs/history.ts';
import type { Version } from '../../runs/versions.ts';
import type { Settings } from '../../worker/protocol.ts';
import { copyAttachments, detach } from './attachments.ts';
import { lastOpened, loadDrafts, onDraftElsewhere, rememberOpened, storeDraft, type Draft } from './local-storage.ts';
import { dismiss, warn } from './notices.ts';

const FIRST_RECIPE = 'fashion-cnn';

const recipeFiles = import.meta.glob<string>(['../../recipes/*.ts', '!**/*.test.ts'], {
  query: '?raw',
  import: 'default',
  eager: true,
});

/** The text of each recipe, by its file's name without the ending. */
export const RECIPES: ReadonlyMap<string, string> = new Map(
  Object.entries(recipeFiles).map(([path, source]) => [path.replace(/^.*\/|\.ts$/g, ''), source]),
);

interface Drafts {
  file: string;
  drafts: ReadonlyMap<string, Draft>;
  /** Whether the editor shows the code of the open run in the place of the draft. */
  showRunCode: boolean;
  /** What is typed into the settings form and cannot be used. */
  badSettings: Partial<Record<keyof Settings, { text: string; problem: string }>>;
}

const exists = (file: string, drafts: Drafts['drafts']): boolean =>
  RECIPES.has(file) || drafts.get(file)?.source !== undefined;

export const useDrafts = create<Drafts>(() => {
  const drafts = loadDrafts();
  const file = lastOpened('file') ?? FIRST_RECIPE;
  return { file: exists(file, drafts) ? file : FIRST_RECIPE, drafts, showRunCode: false, badSettings: {} };
});

const NO_OVERRIDES: Partial<Settings> = {};

export const draftSource = ({ file, drafts }: Drafts): string => drafts.get(file)?.source ?? RECIPES.get(file) ?? '';

export const draftOverrides = ({ file, drafts }: Drafts): Partial<Settings> =>
  drafts.get(file)?.overrides ?? NO_OVERRIDES;

export const draftUntrusted = ({ file, drafts }: Drafts): boolean => drafts.get(file)?.untrusted === true;

export function openFile(file: string): void {
  useDrafts.setState({ file, showRunCode: false, badSettings: {} });
  rememberOpened('file', file);
}

function setDraft(file: string, draft: Draft | undefined): void {
  const drafts = new Map(useDrafts.getState().drafts);
  if (draft) drafts.set(file, draft);
  else drafts.delete(file);
  if (!exists(useDrafts.getState().file, drafts)) openFile(FIRST_RECIPE);
  useDrafts.setState({ drafts });
}

function saveDraft(file: string, draft: Draft | undefined): void {
  setDraft(file, draft);
  if (storeDraft(file, draft)) dismiss('drafts');
  else warn('drafts', 'The browser will not store your edits, so a reload would lose them. Copy your code elsewhere.');
}

export function editSource(source: string): void {
  const state = useDrafts.getState();
  const unchanged = source === RECIPES.get(state.file);
  saveDraft(state.file, {
    ...state.drafts.get(state.file),
    source: unchanged ? undefined : source,
    overrides: draftOverrides(state),
  });
}

export function editOverrides(overrides: Partial<Settings>): void {
  const { file, drafts } = useDrafts.getState();
  saveDraft(file, { ...drafts.get(file), overrides });
}

/** Takes a recipe back to its own text, or deletes a copy. */
export function discardDraft(): void {
  const { file } = useDrafts.getState();
  const recipe = RECIPES.get(file);
  if (recipe !== undefined) return editSource(recipe);
  saveDraft(file, undefined);
  void detach(file);
}

export function trustDraft(): void {
  dismiss('action');
  const state = useDrafts.getState();
  saveDraft(state.file, { source: draftSource(state), overrides: draftOverrides(state) });
}

/** Opens a new file under a free name, which leaves every other draft as it is. */
function openNewDraft(stem: string, draft: Draft): string {
  let name = stem;
  for (let copy = 2; exists(name, useDrafts.getState().drafts); copy++) name = `${stem}-${copy}`;
  saveDraft(name, draft);
  openFile(name);
  return name;
}

/** Opens a recipe. If it has edits that `serves` refuses, they stay, and its own text opens under another name. */
export function openRecipe(name: string, serves: (source: string) => boolean): void {
  const { drafts } = useDrafts.getState();
  const source = RECIPES.get(name)!;
  const draft = drafts.get(name);
  if (!draft?.untrusted && serves(draft?.source ?? source)) return openFile(name);
  const copy = [...drafts].find(([file, each]) => file.startsWith(name) && each.source === source && !each.untrusted);
  if (copy) openFile(copy[0]);
  else openNewDraft(name, { source, overrides: {} });
}

/** The name of a file, without what makes it that of a copy from a run. */
export const originalName = (file: string): string => file.replace(/-run-\d+(-\d+)?$/, '');

/** Opens one version of a run's code and settings, with the run's attachments. */
export function copyToDraft({ record, contents }: History, { source, overrides }: Version): void {
  const { file, number, attachments, untrusted } = record;
  const name = openNewDraft(`${originalName(file)}-run-${number}`, { source, overrides, untrusted });
  void copyAttachments(name, { attachments, contents });
}

/** Opens the code of a link or a file. */
export function openUntrustedDraft({ file, source, overrides }: { file: string } & Version): void {
  const opened = [...useDrafts.getState().drafts].find(
    ([name, draft]) =>
      name.startsWith(file) && draft.source === source && JSON.stringify(draft.overrides) === JSON.stringify(overrides),
  );
  if (opened) openFile(opened[0]);
  else openNewDraft(file, { source, overrides, untrusted: true });
}

export const setShowRunCode = (showRunCode: boolean): void => useDrafts.setState({ showRunCode });

export const followOtherTabs = (): void => onDraftElsewhere(setDraft);
