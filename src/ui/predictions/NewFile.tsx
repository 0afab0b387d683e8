import type { ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { Chooser } from '../drop/Chooser.tsx';
import type { Picked } from '../drop/picked.ts';
import { useDropTarget } from '../drop/targets.ts';
import { cancelPredictions, downloadPredictions, predictFor, useNewFile } from '../state/new-file.ts';
import { hasCheckpoint } from '../state/runs.ts';
import { count } from '../wording.ts';

const WANTED: Partial<Record<string, string>> = {
  table: 'a table with the same columns',
  images: 'images, or their folder or zip',
  arrays: 'an array of the same shape',
};

export function NewFile({ history }: { history: History }): ReactNode {
  const { id, fitted } = history.record;
  const job = useNewFile((state) => (state.job?.run === id ? state.job : undefined));
  const target = useDropTarget<HTMLElement>('Drop a new file here for its predictions', (files) =>
    predictFor(id, files),
  );
  const wanted = fitted && WANTED[fitted.preprocessing.kind];
  if (typeof wanted !== 'string') return null;
  const { name = '', result, problem } = job ?? {};
  const busy = job && !result && !problem;
  const ready = hasCheckpoint(history);
  const choose = (files: Picked[]): void => void predictFor(id, files);
  return (
    <section className="card new-file" aria-label="Predict for a new file" ref={target}>
      <header>
        <div>
          <h3>Predict for a new file</h3>
          <p className="hint" aria-live="polite">
            {busy && `Predicting for ${name}…`}
            {result && `Predicted for ${name}, with the weights of step ${count(result.step)}.`}
            {!busy && !result && (ready ? `Drop ${wanted} here, and get a CSV.` : 'This needs a checkpoint first.')}
          </p>
        </div>
        {result && (
          <button className="text-button" onClick={() => downloadPredictions(name, result)}>
            Download again
          </button>
        )}
        {busy && (
          <button className="button" onClick={cancelPredictions}>
            Cancel
          </button>
        )}
        {!busy && ready && <Chooser label="Choose files" onChoose={choose} />}
        {!busy && ready && fitted?.preprocessing.kind === 'images' && (
          <Chooser label="Choose a folder" folder onChoose={choose} />
        )}
      </header>
      {problem && (
        <p className="remarks" role="alert">
          {problem}
        </p>
      )}
      {result && result.warnings.length > 0 && (
        <ul className="remarks" aria-label="Warnings" tabIndex={0}>
          {result.warnings.map((warning, at) => (
            <li key={at}>{warning}</li>
          ))}
        </ul>
      )}
    </section>
  );
}
