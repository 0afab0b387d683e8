import { Tabs } from 'radix-ui';
import type { ReactNode } from 'react';
import { create } from 'zustand';
import type { History } from '../../runs/history.ts';
import { hasCheckpoint } from '../state/runs.ts';
import { Waiting } from '../Waiting.tsx';
import { runName } from '../wording.ts';
import { EvaluationView } from './EvaluationView.tsx';
import './insight.css';
import { useModel } from './model.ts';
import { NewFile } from './NewFile.tsx';
import { PredictionGrid } from './PredictionGrid.tsx';
import { TryIt } from './TryIt.tsx';

const VIEWS = { samples: 'Samples', evaluation: 'Evaluation', trial: 'Try it' };

const useView = create<{ view: string }>(() => ({ view: 'samples' }));

/** Both views share one worker. */
function WithModel({ history, view }: { history: History; view: string }): ReactNode {
  const { value: model, problem } = useModel(history);
  if (!model) return <Waiting problem={problem}>Loading the model…</Waiting>;
  return view === 'trial' ? (
    <TryIt model={model} />
  ) : (
    <EvaluationView model={model} subject={runName(history.record)} />
  );
}

function View({ history, view }: { history?: History; view: string }): ReactNode {
  if (view === 'samples') {
    return (
      <>
        <PredictionGrid history={history} />
        {history && <NewFile history={history} />}
      </>
    );
  }
  if (history?.record.untrusted)
    return (
      <p className="placeholder">This runs the run’s code. Read that, and press “Trust this code” if you agree.</p>
    );
  if (history && hasCheckpoint(history)) return <WithModel key={history.record.id} history={history} view={view} />;
  return (
    <p className="placeholder">
      This needs a checkpoint. Press Run, and the first comes within ten seconds, or as soon as you press Pause.
    </p>
  );
}

export default function PredictionsTab({ history }: { history?: History }): ReactNode {
  const { view } = useView();
  return (
    <Tabs.Root className="with-controls" value={view} onValueChange={(view) => useView.setState({ view })}>
      <Tabs.List className="segments" aria-label="Predictions">
        {Object.entries(VIEWS).map(([name, label]) => (
          <Tabs.Trigger key={name} value={name}>
            {label}
          </Tabs.Trigger>
        ))}
      </Tabs.List>
      <Tabs.Content value={view} className="predictions-tab">
        <View history={history} view={view} />
      </Tabs.Content>
    </Tabs.Root>
  );
}
