import type { ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { MOST_NAMES } from '../../runs/logged.ts';
import { PredictionGrid } from '../predictions/PredictionGrid.tsx';
import { runName } from '../wording.ts';
import { ChartCard } from './ChartCard.tsx';
import { byName, chartsOf, type Chart } from './charts.ts';
import { LoggedPlotCard } from './LoggedPlotCard.tsx';

export default function ChartsTab({ history }: { history?: History }): ReactNode {
  const { first, others, crowded } = chartsOf(history ? [history] : []);
  const plots = [...(history?.logged.plots.values() ?? [])].sort((a, b) => byName(a.name, b.name));
  const subject = history ? runName(history.record) : '';

  const card = (chart: Chart): ReactNode => <ChartCard key={chart.key} chart={chart} history={history} />;

  return (
    // Two cards fit beside the grid, and the rest lie below.
    <div className="charts-tab" data-others={Math.min(3, plots.length + others.length)} tabIndex={0}>
      {first.map(card)}
      <PredictionGrid history={history} />
      {plots.map((plot) => (
        <LoggedPlotCard key={plot.name} logged={plot} subject={subject} />
      ))}
      {others.map(card)}
      {crowded && <p className="hint">Only the first {MOST_NAMES} names of numbers, and of plots, get a chart.</p>}
    </div>
  );
}
