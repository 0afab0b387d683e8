import { memo, type ReactNode } from 'react';
import type { History } from '../../runs/history.ts';
import { count, measure, percent } from '../wording.ts';
import type { Chart } from './charts.ts';
import { Plot } from './Plot.tsx';
import { overlay, valueTicks } from './rows.ts';
import { WhenInView } from './WhenInView.tsx';

interface Props {
  chart: Chart;
  history?: History;
  /** A history grows in place, so this says when there is more to draw. */
  revision: string;
}

const SHARE_TICKS = [0, 0.25, 0.5, 0.75, 1];

function Card({ chart, history }: Props): ReactNode {
  const { title, about, validated, share } = chart;
  const curve = history && chart.curve?.(history);
  const held = (history?.validations ?? []).flatMap((validation) => {
    const value = validated?.(validation) ?? null;
    return value === null ? [] : [{ step: validation.step, value }];
  });
  const points = curve?.points() ?? [];
  const rows = overlay(points, held);
  const exact = share ? percent : measure;
  const training = Number.isFinite(curve?.lastValue) ? points.at(-1)?.smoothed : curve?.lastValue;
  const validation = held.at(-1)?.value;

  return (
    <figure className="card chart" aria-label={title}>
      <figcaption>
        <h3 title={title}>{title}</h3>
        {curve?.firstNonFinite !== undefined && (
          <span className="reading non-finite">NaN or ∞, first at step {count(curve.firstNonFinite)}</span>
        )}
      </figcaption>
      {rows.length === 0 ? (
        <p className="placeholder">{about}</p>
      ) : (
        <>
          <WhenInView>
            <Plot
              title={title}
              rows={rows}
              ticks={share ? SHARE_TICKS : valueTicks(rows)}
              tick={share ? (value) => percent(value, 0) : (value) => measure(value, 3)}
              exact={(value) => exact(value)}
            />
          </WhenInView>
          <p className="key">
            {points.length > 0 && (
              <span className="series training" title="Smoothed">
                training <b>{exact(training ?? NaN)}</b>
              </span>
            )}
            {validation !== undefined && (
              <span className="series validation">
                validation <b>{exact(validation)}</b>
              </span>
            )}
          </p>
        </>
      )}
    </figure>
  );
}

export const ChartCard = memo(
  Card,
  (before, now) => before.revision === now.revision && before.history?.metrics === now.history?.metrics,
);
