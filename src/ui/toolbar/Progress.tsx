import { useEffect, type ReactNode } from 'react';
import type { RunRecord } from '../../runs/format.ts';
import { useStatus } from '../state/status.ts';
import type { Active } from '../state/training.ts';
import { count, duration, percent, runName } from '../wording.ts';

const TITLE = document.title;

function useTitle(words: string): void {
  useEffect(() => {
    document.title = `${words} · ${TITLE}`;
    return () => void (document.title = TITLE);
  }, [words]);
}

/** Of the run that trains, or else of the open one. The tab's title says it too. */
export function Progress({ record, active }: { record: RunRecord; active?: Active }): ReactNode {
  const { status, word } = useStatus(record);
  const { step, epoch, totalSteps, settings } = record;
  const { stepsPerSecond, download } = active ?? {};
  const fetching = status === 'loading' ? download : undefined;
  const moving = status === 'training' || status === 'validating';
  const known = totalSteps ? Math.min(1, step / totalSteps) : undefined;
  const fraction = status === 'finished' ? 1 : fetching ? (fetching.share ?? undefined) : known;
  const done = moving && (known === undefined ? `step ${count(step)}` : `${Math.floor(100 * known)}%`);
  useTitle(`${done || word} · ${runName(record)}`);
  const facts = [
    fetching && [fetching.what, fetching.share && percent(fetching.share, 0)].filter(Boolean).join(' '),
    step > 0 && settings && `epoch ${count(epoch)}/${count(settings.epochs)}`,
    step > 0 && `step ${count(step)}${totalSteps ? `/${count(totalSteps)}` : ''}`,
    moving && stepsPerSecond && totalSteps && `${duration((totalSteps - step) / stepsPerSecond)} left`,
  ].filter(Boolean);
  return (
    <section className="progress" data-status={status} aria-label="Progress">
      <div className="progress-words">
        <strong role="status">{word}</strong>
        <span>{facts.join(' · ')}</span>
      </div>
      <div
        className="progress-bar"
        role="progressbar"
        aria-label={runName(record)}
        aria-valuenow={fraction === undefined ? undefined : Math.floor(100 * fraction)}
      >
        <div
          data-waits={fraction === undefined && status === 'loading'}
          style={{ width: `${100 * (fraction ?? 0)}%` }}
        />
      </div>
    </section>
  );
}
