import { X } from 'lucide-react';
import { Tabs } from 'radix-ui';
import type { ReactNode } from 'react';
import { create } from 'zustand';
import type { History } from '../../runs/history.ts';
import { useHistories } from '../state/histories.ts';
import { prefer, usePreferences } from '../state/preferences.ts';
import { useRuns } from '../state/runs.ts';
import { runName } from '../wording.ts';
import { defaultChoice, letterAt, lookAt, withoutRun, type Choice, type Entrant } from './choice.ts';
import { CodeView } from './CodeView.tsx';
import './compare.css';
import { CurvesView } from './CurvesView.tsx';
import { RunLabel } from './RunLabel.tsx';
import { RunPicker } from './RunPicker.tsx';
import { TableView } from './TableView.tsx';

const VIEWS = [
  { label: 'Curves', View: CurvesView },
  { label: 'Table', View: TableView },
  { label: 'Diff', View: CodeView },
];

const useView = create<{ view: string }>(() => ({ view: VIEWS[0].label }));

const choose = (choice: Choice): void => prefer({ compared: choice.map((id) => id ?? null) });

export default function CompareTab({ history: open }: { history?: History }): ReactNode {
  const records = useRuns((runs) => runs.records);
  const { view } = useView();
  const listed = new Set(records.map(({ id }) => id));
  const wanted = usePreferences(({ compared }) => compared) ?? defaultChoice(records, open?.record.id);
  const choice = wanted.map((id) => (id && listed.has(id) ? id : undefined));
  const ids = choice.filter((id) => id !== undefined);
  const entrants = useHistories(ids).flatMap((history): Entrant[] => {
    const place = choice.indexOf(history.record.id);
    return place < 0 ? [] : [{ history, letter: letterAt(place), look: lookAt(place) }];
  });

  if (records.length === 0) return <p className="placeholder">Train a run or two, and compare them here.</p>;
  return (
    <Tabs.Root className="compare-tab" value={view} onValueChange={(view) => useView.setState({ view })}>
      <div className="compare-bar">
        <RunPicker records={records} choice={choice} onChoose={choose} />
        <Tabs.List aria-label="Comparison">
          {VIEWS.map(({ label }) => (
            <Tabs.Trigger key={label} value={label} className="tab">
              {label}
            </Tabs.Trigger>
          ))}
        </Tabs.List>
      </div>
      <ul className="entrants" aria-label="Compared runs">
        {entrants.map((entrant) => {
          const { record } = entrant.history;
          return (
            <li key={record.id}>
              <RunLabel {...entrant} />
              <button
                className="icon-button"
                aria-label={`Leave out ${runName(record)}`}
                title="Leave out"
                onClick={() => choose(withoutRun(choice, record.id))}
              >
                <X size={12} />
              </button>
            </li>
          );
        })}
      </ul>
      {VIEWS.map(({ label, View }) => (
        <Tabs.Content key={label} value={label} className="compare-view">
          {entrants.length > 0 ? (
            <View entrants={entrants} />
          ) : (
            <p className="placeholder">{ids.length > 0 ? 'Reading the runs…' : 'Choose the runs to compare.'}</p>
          )}
        </Tabs.Content>
      ))}
    </Tabs.Root>
  );
}
