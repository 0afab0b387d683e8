// The draft as a link, and a link as a new draft.
import { decodeLink, encodeLink } from '../../runs/file/link.ts';
import { attachmentsOf, useAttachments } from '../state/attachments.ts';
import { openUntrustedDraft, useDrafts } from '../state/drafts.ts';
import { warn } from '../state/notices.ts';
import { shownCode } from '../state/pointing.ts';
import { useRuns } from '../state/runs.ts';

/** The link carries what the editor shows: the draft, or the code of the open run. */
export async function copyDraftLink(): Promise<string | void> {
  const drafts = useDrafts.getState();
  const record = drafts.showRunCode ? useRuns.getState().open?.record : undefined;
  const link = new URL(await encodeLink(shownCode()), location.href).href;
  try {
    await navigator.clipboard.writeText(link);
  } catch {
    // There is no clipboard over plain HTTP, and a browser may refuse it.
    history.replaceState(null, '', link);
    return warn('action', 'The browser does not let this page copy. The link is in the address bar.');
  }
  if (record ? record.attachments : attachmentsOf(useAttachments.getState(), drafts.file))
    warn('action', 'The link carries code and settings, but not what is attached. A run file holds that too.');
  return 'Link copied';
}

export async function openLink(fragment: string): Promise<void> {
  openUntrustedDraft(await decodeLink(fragment));
}
