import { Check, CircleDashed, Play, TriangleAlert, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { useRuns } from '../state/runs.ts';
import { useTraining } from '../state/training.ts';
import { describeValues } from './plan.ts';
import { compareSweep, continueSweep, dropSweep, useSweep } from './queue.ts';
import './sweep.css';

const ICONS = { queued: CircleDashed, training: Play, done: Check, failed: TriangleAlert };

/** Under the toolbar, for as long as there is a sweep. */
export function SweepBar(): ReactNode {
  const { sweep } = useSweep();
  const activeId = useTraining(({ active }) => active?.record.id);
  const elsewhere = useRuns((runs) => runs.elsewhere);
  if (!sweep) return null;
  const { file, entries, held } = sweep;
  const done = entries.filter((entry) => entry.done).length;
  const over = done === entries.length;
  const failed = entries.find(({ problem }) => problem);
  return (
    <section className="sweep-bar" aria-label="Sweep">
      <p aria-live="polite">
        <b>Sweep of {file}</b>: {done} of {entries.length} done{held && !over && ', stopped'}
      </p>
      <ul tabIndex={0}>
        {entries.map((entry) => {
          const { id, problem } = entry;
          const state = problem
            ? 'failed'
            : entry.done
              ? 'done'
              : id === activeId || elsewhere.has(id)
                ? 'training'
                : 'queued';
          const Icon = ICONS[state];
          return (
            <li key={id} data-state={state} title={problem}>
              <Icon size={12} role="img" aria-label={state} />
              {describeValues(entry)}
            </li>
          );
        })}
      </ul>
      {held && !over && (
        <button className="button" onClick={() => void continueSweep()}>
          Continue the sweep
        </button>
      )}
      <button className="text-button" onClick={() => compareSweep(sweep)}>
        Compare its runs
      </button>
      <button
        className="icon-button"
        aria-label={over ? 'Close the sweep' : 'Cancel the sweep'}
        title={over ? 'Close. Its runs stay.' : 'Cancel the runs that have not started'}
        onClick={dropSweep}
      >
        <X size={15} />
      </button>
      {failed && (
        <p className="sweep-problem">
          With {describeValues(failed)}: {failed.problem}
        </p>
      )}
    </section>
  );
}
