// The data that Run would train on, always in view.
import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Chooser } from '../drop/Chooser.tsx';
import { takeFiles, useListing } from '../drop/take.ts';
import { dataOf, useAttachments } from '../state/attachments.ts';
import { useSummary } from '../state/data-summary.ts';
import { detachData, useData } from '../state/data.ts';
import { draftSource, useDrafts } from '../state/drafts.ts';
import { misfitOf } from '../state/fitting-draft.ts';
import { showTab } from '../state/tab.ts';
import { counted, percent } from '../wording.ts';

function Entry({ name, fact, amiss }: { name: string; fact: string; amiss?: boolean }): ReactNode {
  return (
    <button className="link" title={name} onClick={() => showTab('Data')}>
      <b>{name}</b>
      <span className="hint" data-amiss={amiss}>
        {fact}
      </span>
    </button>
  );
}

function Content(): ReactNode {
  const file = useDrafts((state) => state.file);
  const source = useDrafts(draftSource);
  const data = useAttachments((state) => dataOf(state, file));
  const summary = useSummary(data);
  const reading = useData((state) => state.reading);
  const listing = useListing(({ drops }) => drops > 0);
  if (reading) return <Entry name={reading.name} fact={`Reading… ${percent(reading.share, 0)}`} />;
  if (listing) return <span className="hint">Listing the files…</span>;
  if (!data) {
    return (
      <>
        <Chooser label="Attach files" name="Attach files as data" onChoose={takeFiles} />
        <Chooser label="Folder" name="Folder as data" folder onChoose={takeFiles} />
      </>
    );
  }
  const misfit = summary && misfitOf(file, source, summary);
  const amiss = { ignores: 'This code does not use it', unfit: 'This recipe cannot take it' };
  const warning = misfit && misfit !== 'doubtful' ? amiss[misfit] : undefined;
  const fact = warning ?? (summary ? counted(summary.examples, 'example') : '');
  return (
    <>
      <Entry name={summary?.name ?? 'Your data'} fact={fact} amiss={warning !== undefined} />
      <button className="icon-button" aria-label="Detach the data" title="Detach" onClick={() => detachData(file)}>
        <X size={14} />
      </button>
    </>
  );
}

export function AttachedData(): ReactNode {
  return (
    <section className="attached" aria-label="Attached data">
      <h2 className="pane-heading">
        Data <small>to train on</small>
      </h2>
      <div>
        <Content />
      </div>
    </section>
  );
}
