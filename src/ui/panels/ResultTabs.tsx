import { Tabs } from 'radix-ui';
import { lazy, type ComponentType, type ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import ChartsTab from '../charts/ChartsTab.tsx';
import { EditDialog } from '../compare/EditDialog.tsx';
import { Lazily } from '../Lazily.tsx';
import { PredictionsTab } from '../predictions/PredictionsTab.tsx';
import { useRuns } from '../state/runs.ts';
import { showTab, useTab } from '../state/tab.ts';
import { runName } from '../wording.ts';
import { RunFacts } from './RunFacts.tsx';

/** A new tab is one more row. Only the chosen one is drawn. */
const TABS: { label: string; Panel: ComponentType<{ history?: History }> }[] = [
  { label: 'Charts', Panel: ChartsTab },
  { label: 'Predictions', Panel: PredictionsTab },
  { label: 'Data', Panel: lazy(() => import('../data/DataTab.tsx')) },
  { label: 'Replicas', Panel: lazy(() => import('../replicas/ReplicasTab.tsx')) },
  { label: 'Numerics', Panel: lazy(() => import('../numerics/NumericsTab.tsx')) },
  { label: 'Profile', Panel: lazy(() => import('../profile/ProfileTab.tsx')) },
  { label: 'Checkpoints', Panel: lazy(() => import('../checkpoints/CheckpointsTab.tsx')) },
  { label: 'Compare', Panel: lazy(() => import('../compare/CompareTab.tsx')) },
];

export function ResultTabs(): ReactNode {
  const open = useRuns((runs) => runs.open);
  const tab = useTab((state) => state.tab);
  // The Data tab is about the next run, and the open one may have other data.
  const history = tab === 'Data' ? undefined : open;
  return (
    <Tabs.Root className="results" value={tab} onValueChange={showTab}>
      <div className="pane-bar">
        <Tabs.List aria-label="Results">
          {TABS.map(({ label }) => (
            <Tabs.Trigger
              key={label}
              value={label}
              className="tab"
              data-alarm={label === 'Numerics' && Boolean(open?.diagnoses.length)}
            >
              {label}
            </Tabs.Trigger>
          ))}
        </Tabs.List>
        {history && history.record.step > 0 && <span className="results-name">{runName(history.record)}</span>}
      </div>
      {TABS.map(({ label, Panel }) => (
        <Tabs.Content key={label} value={label} className="result">
          <Lazily what={`the ${label.toLowerCase()}`}>
            <Panel history={history} />
          </Lazily>
        </Tabs.Content>
      ))}
      <RunFacts history={history} />
      <EditDialog />
    </Tabs.Root>
  );
}
