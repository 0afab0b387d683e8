// What is attached for the next run: a saved model to one draft, and data to all of them.
import { create } from 'zustand';
import { storageProblem } from '../../runs/database.ts';
import {
  hashFiles,
  listAttachments,
  loadContents,
  loadOrigin,
  referencesIn,
  saveAttachments,
  type Contents,
} from '../../runs/files.ts';
import {
  EVERY_DRAFT,
  type AttachmentKind,
  type Attachments,
  type DataOrigin,
  type FileReference,
} from '../../runs/format.ts';
import { chooseModelJson, readSavedModel } from '../../worker/protocol.ts';
import { offered, type Picked } from '../drop/picked.ts';
import { dismiss, warn } from './notices.ts';

export interface Attached {
  attachments?: Attachments;
  contents?: Contents;
}

interface State {
  byFile: ReadonlyMap<string, Attachments>;
  /** Of the data that every draft gets. */
  origin?: DataOrigin;
  /** Whether a model is being read. */
  reading: boolean;
}

export const useAttachments = create<State>(() => ({ byFile: new Map(), reading: false }));

/** A copy of a run's code has that run's data, until other data is dropped on it. */
export const hasOwnData = ({ byFile }: State, file: string): boolean => byFile.get(file)?.data !== undefined;

export const dataOf = ({ byFile }: State, file: string): FileReference[] | undefined =>
  byFile.get(file)?.data ?? byFile.get(EVERY_DRAFT)?.data;

export function attachmentsOf(state: State, file: string, withData = true): Attachments | undefined {
  const [model, data] = [state.byFile.get(file)?.model, withData ? dataOf(state, file) : undefined];
  return (model ?? data) && { ...(model && { model }), ...(data && { data }) };
}

/** What the database would not take, by draft. */
const unsaved = new Map<string, { attachments: Attachments; origin?: DataOrigin }>();

/** The attached bytes that this page has seen. Runs share them, and they serve where storage does not. */
let held: Contents = new Map();

let queue: Promise<unknown> = Promise.resolve();

/** A run that is started just after a drop waits for the files. */
function inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
  const result = queue.then(work);
  queue = result.catch(() => {});
  return result;
}

function hold(contents: Contents): void {
  const attached = [...useAttachments.getState().byFile.values()].flatMap(referencesIn);
  const wanted = new Set(attached.map(({ sha256 }) => sha256));
  held = new Map([...contents, ...held].filter(([sha256]) => wanted.has(sha256)));
}

async function refresh(fresh: Contents = new Map()): Promise<void> {
  const before = useAttachments.getState();
  // The page has warned already if storage does not work.
  const [byFile, stored] = await Promise.all([listAttachments(), loadOrigin(EVERY_DRAFT)]).catch(
    () => [new Map(before.byFile), before.origin] as const,
  );
  for (const [file, { attachments }] of unsaved) byFile.set(file, attachments);
  const origin = unsaved.has(EVERY_DRAFT) ? unsaved.get(EVERY_DRAFT)!.origin : stored;
  if (JSON.stringify([...byFile, origin]) === JSON.stringify([...before.byFile, before.origin])) return hold(fresh);
  held = new Map([...fresh, ...held]);
  useAttachments.setState({ byFile, origin });
  hold(fresh);
}

async function save(file: string, attachments: Attachments, contents: Contents, origin?: DataOrigin): Promise<void> {
  try {
    // Source files are the first to go where room is short.
    await saveAttachments(file, attachments, contents, origin).catch((error: unknown) => {
      if (!origin?.sources) throw error;
      origin = { options: origin.options };
      const wanted = referencesIn(attachments).map(({ sha256 }) => sha256);
      return saveAttachments(file, attachments, new Map([...contents].filter(([key]) => wanted.includes(key))), origin);
    });
    unsaved.delete(file);
  } catch (error) {
    unsaved.set(file, { attachments, origin });
    const what = attachments.data ? 'data' : 'model';
    if (contents.size > 0)
      warn('storage', `The ${what} stays attached only until you leave this page. ${storageProblem(error)}`);
  }
  await refresh(contents);
}

const attachedOnlyTo = (file: string): Attachments => useAttachments.getState().byFile.get(file) ?? {};

/** Another tab may change them. */
export function followAttachments(): void {
  addEventListener('focus', () => void inTurn(refresh));
  void inTurn(refresh);
}

/** A model that is refused leaves the one before it attached. */
export const attachModel = (file: string, picked: Picked[]): Promise<void> =>
  inTurn(async () => {
    dismiss('action');
    useAttachments.setState({ reading: true });
    try {
      const offer = picked.map(offered);
      const json = await chooseModelJson(
        offer,
        offer.length > 1 ? `${offer[0].path} and the files with it` : 'The folder',
      );
      const files = await readSavedModel(json, async (path) => offer.find((each) => each.path === path));
      const { references, contents } = await hashFiles(files);
      await save(file, { ...attachedOnlyTo(file), model: references }, contents);
    } catch (error) {
      warn('action', `Nothing was attached. ${storageProblem(error)}`);
    }
    useAttachments.setState({ reading: false });
  });

export const keepData = (data: FileReference[], contents: Contents, origin: DataOrigin): Promise<void> =>
  inTurn(() => save(EVERY_DRAFT, { data }, contents, origin));

/** Without a `kind`, all of a draft's own attachments go. */
export const detach = (file: string, kind?: AttachmentKind): Promise<void> =>
  inTurn(() => {
    const kept = Object.entries(attachedOnlyTo(file)).filter(([each]) => kind && each !== kind);
    return save(file, Object.fromEntries(kept), new Map());
  });

/** Gives a draft the attachments of a run. */
export const copyAttachments = (file: string, { attachments = {}, contents }: Attached): Promise<void> =>
  inTurn(() => save(file, attachments, contents ?? new Map()));

export async function contentsOf(attachments?: Attachments, known: Contents = new Map()): Promise<Contents> {
  const contents = await loadContents(attachments, new Map([...known, ...held]));
  hold(contents);
  return contents;
}

/** As it stands once all that was dropped is in. */
export const settledData = (file: string): Promise<FileReference[] | undefined> =>
  inTurn(async () => dataOf(useAttachments.getState(), file));

export const attachedTo = (file: string, withData = true): Promise<Attached> =>
  inTurn(async () => {
    await refresh();
    const attachments = attachmentsOf(useAttachments.getState(), file, withData);
    return { attachments, contents: await contentsOf(attachments) };
  });
