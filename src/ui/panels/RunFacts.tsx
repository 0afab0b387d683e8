import type { ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { MODIFIER } from '../commands/command.ts';
import { useOffline } from '../offline.ts';
import { useSummary } from '../state/data-summary.ts';
import { useTraining } from '../state/training.ts';
import { count, counted, measure, runName } from '../wording.ts';

/** The foot of the results: what the open run trains on and why, and what is saved of it. */
export function RunFacts({ history }: { history?: History }): ReactNode {
  const pace = useTraining(({ active }) =>
    active?.record.id === history?.record.id ? active?.stepsPerSecond : undefined,
  );
  const { device, settings, parameters, summary, attachments, data, fitted } = history?.record ?? {};
  const attached = useSummary(attachments?.data, history?.contents);
  const offline = useOffline(({ ready }) => ready);
  if (!history || !device || !settings || parameters === undefined) {
    return (
      <footer className="run-facts-bar">
        <p>
          Press <b>Run</b> or <kbd>{MODIFIER}</kbd> <kbd>Enter</kbd> to train the code in the editor.{' '}
          <kbd>{MODIFIER}</kbd> <kbd>K</kbd> finds any command.
        </p>
        <p>It trains in this browser, on your own machine{offline && ', and works offline'}.</p>
      </footer>
    );
  }
  const msPerStep = pace ? 1000 / pace : summary?.msPerStep;
  const newest = history.savedCheckpoints.at(-1);
  const facts = [
    counted(parameters, 'parameter'),
    attachments?.model && `${attachments.model[0].name} attached`,
    attached && !fitted && `${attached.name} attached, but not its data set`,
    data && `data ${attached && fitted ? `${attached.name}, ` : ''}${data.sha256.slice(0, 7)}`,
    `batch ${count(settings.batchSize)}`,
    msPerStep && `${measure(msPerStep, 3)} ms a step`,
    newest === undefined
      ? 'no checkpoint saved'
      : `checkpoint at step ${count(newest)} (${history.savedCheckpoints.length} kept)`,
  ];
  return (
    <footer className="run-facts-bar">
      <p>
        <b className="results-name">{runName(history.record)}</b> · {facts.filter(Boolean).join(' · ')}
      </p>
      <p>
        On <b>{device.name}</b> ({device.detail}). {device.reason}
      </p>
    </footer>
  );
}
