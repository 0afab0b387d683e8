import type { ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { MOST_NAMES } from '../../runs/logged.ts';
import { PredictionGrid } from '../predictions/PredictionGrid.tsx';
import { ChartCard } from './ChartCard.tsx';
import { ChartControls } from './ChartControls.tsx';
import { byName, chartsOf, type Chart } from './charts.ts';
import { LoggedCard } from './LoggedCard.tsx';

export default function ChartsTab({ history }: { history?: History }): ReactNode {
  const { first, others, crowded } = chartsOf(history ? [history] : []);
  const plots = [...(history?.logged.plots.values() ?? [])].sort((a, b) => byName(a.name, b.name));

  const card = (chart: Chart): ReactNode => <ChartCard key={chart.key} chart={chart} history={history} />;

  return (
    <div className="with-controls">
      <ChartControls />
      {/* Two cards fit beside the grid, and the rest lie below. */}
      <div className="charts-tab" data-others={Math.min(3, plots.length + others.length)} tabIndex={0}>
        {first.map(card)}
        <PredictionGrid history={history} />
        {plots.map((plot) => (
          <LoggedCard key={plot.name} logged={plot} history={history!} />
        ))}
        {others.map(card)}
        {crowded && <p className="hint">Only the first {MOST_NAMES} names of numbers, and of all else, get a card.</p>}
      </div>
    </div>
  );
}
