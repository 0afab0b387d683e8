// Warnings that stay across the top of the page until they are dismissed. A topic shows one at a time.
import { create } from 'zustand';

type Topic = 'storage' | 'drafts' | 'action';

interface Notice {
  text: string;
  /** The id of a run that could not be saved, whose download is offered. */
  unsaved?: string;
}

export const useNotices = create<{ notices: ReadonlyMap<Topic, Notice> }>(() => ({ notices: new Map() }));

export function warn(topic: Topic, text: string, unsaved?: string): void {
  const { notices } = useNotices.getState();
  if (notices.get(topic)?.text !== text)
    useNotices.setState({ notices: new Map(notices).set(topic, { text, unsaved }) });
}

export function dismiss(topic: Topic): void {
  const notices = new Map(useNotices.getState().notices);
  if (notices.delete(topic)) useNotices.setState({ notices });
}

/** Takes away the warning that this run could not be saved. */
export function dismissUnsaved(id: string): void {
  if (useNotices.getState().notices.get('storage')?.unsaved === id) dismiss('storage');
}
