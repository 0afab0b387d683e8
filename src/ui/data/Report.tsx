// The attached data: what it is, what to train on it, and how it was read.
import { Check } from 'lucide-react';
import { memo, type ReactNode } from 'react';
import type { DataOptions } from '../../ingest/source.ts';
import type { DataSummary } from '../../ingest/summary.ts';
import type { FileReference } from '../../runs/format.ts';
import { MOST_SOURCE_BYTES } from '../../runs/sources.ts';
import { Chooser } from '../drop/Chooser.tsx';
import { takeFiles } from '../drop/take.ts';
import { hasOwnData, useAttachments } from '../state/attachments.ts';
import { readAgain, useData } from '../state/data.ts';
import { draftSource, useDrafts } from '../state/drafts.ts';
import { describeMisfit, misfitOf, openFitting } from '../state/fitting-draft.ts';
import { count } from '../wording.ts';
import { Balance } from './Balance.tsx';
import { Choices } from './Choices.tsx';
import { Columns } from './Columns.tsx';
import { usePages } from '../pages.tsx';
import { Preview } from './Preview.tsx';
import { recipesFor } from './recipes.ts';

const NO_OPTIONS: DataOptions = {};
const NOT_KEPT =
  'To change these, drop the files again. They were not kept, which happens past ' +
  `${MOST_SOURCE_BYTES / 2 ** 20} MiB or on a full disk.`;
const OF_A_RUN =
  'This data came with the run that the code was copied from. To read it otherwise, drop its files again.';

function factsOf({ examples, heldOut, inputShape, task, classes, facts }: DataSummary): string[] {
  return [
    `${count(examples - heldOut)} examples to train on`,
    `${heldOut > 0 ? count(heldOut) : 'none'} to validate`,
    `${inputShape.map(count).join('×') || 1} inputs`,
    task === 'regression' ? task : `${count(classes.length)} ${task === 'text' ? 'different characters' : 'classes'}`,
    ...facts,
  ];
}

function Offer({ summary }: { summary: DataSummary }): ReactNode {
  const file = useDrafts((state) => state.file);
  const misfit = misfitOf(file, useDrafts(draftSource), summary);
  const others = recipesFor(summary).filter((recipe) => misfit || recipe !== file);
  return (
    <div className="data-offer" data-amiss={misfit !== undefined} role="group" aria-label="Recipes that fit">
      {!misfit && <Check size={14} />}
      <p>
        {misfit ? (
          describeMisfit(misfit, file, summary.name)
        ) : (
          <>
            Press <b>Run</b> to train <b>{file}.ts</b> on it.
          </>
        )}
      </p>
      {others.map((recipe, at) => (
        <button
          key={recipe}
          className={misfit && at === 0 ? 'button primary' : 'button'}
          onClick={() => openFitting(recipe)}
        >
          Use {recipe}
        </button>
      ))}
    </div>
  );
}

function Warnings({ warnings }: Pick<DataSummary, 'warnings'>): ReactNode {
  const { shown, pager } = usePages(warnings, 10, 'warnings');
  return (
    <div className="remarks">
      <ul aria-label="Warnings">
        {shown.map((warning, at) => (
          <li key={at}>{warning}</li>
        ))}
      </ul>
      {pager}
    </div>
  );
}

export const Report = memo(function Report({
  data,
  summary,
}: {
  data: FileReference[];
  summary: DataSummary;
}): ReactNode {
  const file = useDrafts((state) => state.file);
  const ofRun = useAttachments((state) => hasOwnData(state, file));
  const origin = useAttachments((state) => state.origin);
  const inMemory = useData(({ source }) => source?.sha256 === data[0].sha256);
  const pending = useData(({ reading }) => reading?.options);
  const fixed = ofRun ? OF_A_RUN : !inMemory && !origin?.sources && !pending ? NOT_KEPT : undefined;
  const options = (!ofRun && (pending ?? origin?.options)) || NO_OPTIONS;
  const choose = (change: DataOptions): void => readAgain(summary.name, { ...options, ...change });
  const chosen = Object.values({ ...options, columns: undefined, ...options.columns }).some(
    (each) => each !== undefined,
  );
  return (
    <div className="data-report" tabIndex={0}>
      <section className="card" aria-label="Facts">
        <header>
          <h3 title={`${summary.name}\nSHA-256 ${summary.sha256}`}>{summary.name}</h3>
          <Chooser label="Other files" onChoose={takeFiles} />
          <Chooser label="Other folder" folder onChoose={takeFiles} />
        </header>
        <p className="hint">{factsOf(summary).join(' · ')}</p>
        <Offer summary={summary} />
        {summary.warnings.length > 0 && <Warnings warnings={summary.warnings} />}
      </section>
      <section className="card" aria-label="Choices">
        <fieldset disabled={fixed !== undefined}>
          <Choices summary={summary} options={options} choose={choose} />
        </fieldset>
        {fixed && <p className="hint">{fixed}</p>}
        {!fixed && chosen && (
          <button className="text-button" onClick={() => readAgain(summary.name, {})}>
            Reset the choices
          </button>
        )}
      </section>
      <Preview data={data} summary={summary} />
      {summary.columns.length > 0 && (
        <Columns columns={summary.columns} fixed={fixed !== undefined} options={options} choose={choose} />
      )}
      {summary.classes.length > 0 && <Balance summary={summary} />}
    </div>
  );
});
