import { Tabs } from 'radix-ui';
import type { ReactNode } from 'react';
import { EditDialog } from '../compare/EditDialog.tsx';
import { Lazily } from '../Lazily.tsx';
import { useRuns } from '../state/runs.ts';
import { showTab, useTab } from '../state/tab.ts';
import { RunFacts } from './RunFacts.tsx';
import { TABS } from './tabs.ts';

export function ResultTabs(): ReactNode {
  const open = useRuns((runs) => runs.open);
  const tab = useTab((state) => state.tab);
  const history = TABS.find(({ label }) => label === tab)?.ahead ? undefined : open;
  const alarmed = Boolean(open?.diagnoses.length);
  return (
    <Tabs.Root className="results" value={tab} onValueChange={showTab}>
      <div className="pane-bar">
        <Tabs.List aria-label="Results">
          {TABS.map(({ label }) => (
            <Tabs.Trigger
              key={label}
              value={label}
              className="tab"
              data-alarm={label === 'Numerics' && alarmed}
              aria-description={label === 'Numerics' && alarmed ? 'A step was not finite' : undefined}
            >
              {label}
            </Tabs.Trigger>
          ))}
        </Tabs.List>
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
