// What is attached to each draft, for its next run.
import { create } from 'zustand';
import { storageProblem } from '../../runs/database.ts';
import { hashFiles, listAttachments, loadContents, saveAttachments, type Contents } from '../../runs/files.ts';
import type { Attachments } from '../../runs/format.ts';
import { chooseModelJson, readSavedModel, type OfferedFile } from '../../worker/protocol.ts';
import { dismiss, warn } from './notices.ts';

export interface Attached {
  attachments?: Attachments;
  contents?: Contents;
}

export const useAttachments = create<{ byFile: ReadonlyMap<string, Attachments>; reading: boolean }>(() => ({
  byFile: new Map(),
  reading: false,
}));

/** What the database would not take, by draft. */
const unsaved = new Map<string, Required<Attached>>();

let queue: Promise<unknown> = Promise.resolve();

/** A run that is started just after a drop waits for the files. */
function inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
  const result = queue.then(work);
  queue = result.catch(() => {});
  return result;
}

async function refresh(): Promise<void> {
  // The page has warned already if storage does not work.
  const byFile = await listAttachments().catch(() => new Map(useAttachments.getState().byFile));
  for (const [file, { attachments }] of unsaved) byFile.set(file, attachments);
  useAttachments.setState({ byFile });
}

async function save(file: string, attachments: Attachments, contents: Contents): Promise<void> {
  try {
    await saveAttachments(file, attachments, contents);
    unsaved.delete(file);
  } catch (error) {
    unsaved.set(file, { attachments, contents });
    if (contents.size > 0)
      warn('storage', `The model stays attached only until you leave this page. ${storageProblem(error)}`);
  }
  await refresh();
}

/** Another tab may change them. */
export function followAttachments(): void {
  addEventListener('focus', () => void inTurn(refresh));
  void inTurn(refresh);
}

/** A model that is refused leaves the one before it attached. */
export const attachModel = (file: string, offer: Promise<OfferedFile[]>): Promise<void> =>
  inTurn(async () => {
    dismiss('action');
    useAttachments.setState({ reading: true });
    try {
      const offered = await offer;
      const json = await chooseModelJson(
        offered,
        offered.length > 1 ? `${offered[0].path} and the files with it` : 'The folder',
      );
      const files = await readSavedModel(json, async (path) => offered.find((each) => each.path === path));
      const { references, contents } = await hashFiles(files);
      await save(file, { model: references }, contents);
    } catch (error) {
      warn('action', `Nothing was attached. ${storageProblem(error)}`);
    }
    useAttachments.setState({ reading: false });
  });

export const detachAll = (file: string): Promise<void> => inTurn(() => save(file, {}, new Map()));

/** Gives a draft the attachments of a run. */
export const copyAttachments = (file: string, { attachments = {}, contents }: Attached): Promise<void> =>
  inTurn(() => save(file, attachments, contents ?? new Map()));

export const attachedTo = (file: string): Promise<Attached> =>
  inTurn(async () => {
    await refresh();
    const attachments = useAttachments.getState().byFile.get(file);
    return { attachments, contents: unsaved.get(file)?.contents ?? (await loadContents(attachments)) };
  });
