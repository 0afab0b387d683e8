// Hands dropped or chosen files to whatever takes their kind.
import { create } from 'zustand';
import { storageProblem } from '../../runs/database.ts';
import { attachModel } from '../state/attachments.ts';
import { attachData } from '../state/data.ts';
import { useDrafts } from '../state/drafts.ts';
import { warn } from '../state/notices.ts';
import { openHookFile, openRunFile } from '../transfer/actions.ts';
import { nameOf, type Picked } from './picked.ts';

/** How many drops are still being listed and sorted, which takes a while for a large folder. */
export const useListing = create<{ drops: number }>(() => ({ drops: 0 }));

const countDrops = (change: number): void => useListing.setState(({ drops }) => ({ drops: drops + change }));

export async function takeFiles(picked: Picked[] | Promise<Picked[]>): Promise<void> {
  countDrops(1);
  try {
    const [all, { sortFiles }] = await Promise.all([picked, import('./kind.ts')]);
    if (all.length === 0) throw new Error('The folder is empty.');
    const { kind, files } = await sortFiles(all);
    switch (kind) {
      case 'hooks':
        return void openHookFile(new File([files[0].blob], files[0].path));
      case 'runs':
        for (const { path, blob } of files) void openRunFile(new File([blob], path));
        return;
      case 'unpacked run':
        throw new Error(`${nameOf(files)} is an unpacked run file. Drop it as a zip.`);
      case 'model':
        return void attachModel(useDrafts.getState().file, files);
      case 'data':
        return attachData(files);
    }
  } catch (error) {
    warn('action', `Nothing was attached. ${storageProblem(error)}`);
  } finally {
    countDrops(-1);
  }
}
