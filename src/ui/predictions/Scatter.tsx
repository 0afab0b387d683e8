import type { ReactNode } from 'react';
import type { Evaluation } from '../../worker/protocol.ts';
import { ChartFrame } from '../charts/ChartFrame.tsx';
import { pointsIn } from '../charts/logged-plot.ts';
import { isPlaced } from '../charts/paths.ts';
import { Plot } from '../charts/Plot.tsx';
import { exactly, extentOf, linearScale, ticksOver } from '../charts/scale.ts';
import { usePlaceAxis } from '../charts/x-axis.ts';
import { thinned } from '../compare/traces.ts';
import { measure } from '../wording.ts';
import { regressionScores } from './scores.ts';

const MOST_DOTS = 2000;
const EXACT = { colour: 'var(--validation)', dashes: '4 3' };

/** A regression's predictions against the truth. */
export function Scatter({ evaluation, subject }: { evaluation: Evaluation; subject: string }): ReactNode {
  const all = Array.from(evaluation.truth, (x, example) => ({ x, y: evaluation.predicted[example], example })).filter(
    isPlaced,
  );
  const places = all.map((point) => point.x);
  const x = usePlaceAxis('true', places, ticksOver(...extentOf(places)), Number);
  const points = thinned(pointsIn(all, x.domain), MOST_DOTS);
  const { mae, rmse, r2 } = regressionScores(evaluation);
  const entries = [
    { label: 'MAE', value: measure(mae), about: 'The mean absolute error' },
    { label: 'RMSE', value: measure(rmse), about: 'The root of the mean squared error' },
    { label: 'R²', value: measure(r2, 3), about: 'The share of the variance that the model explains' },
    { label: 'predicted = true', look: EXACT },
  ];
  return (
    <ChartFrame title="Predicted against true" {...{ subject, x, entries }}>
      <Plot
        label="Each example's prediction by its true value"
        x={x}
        y={linearScale([...x.domain, ...points.map(({ y }) => y)])}
        readoutAt={(place) => ({
          heading: `true ${exactly(place)}`,
          lines: all
            .filter((point) => point.x === place)
            .slice(0, 5)
            .map(({ example, y }) => [`Example ${example}`, exactly(y)]),
        })}
      >
        {({ xOf, yOf }) => (
          <>
            <path
              className="dots"
              d={points.map((point) => `M${xOf(point.x).toFixed(1)},${yOf(point.y).toFixed(1)}h0`).join('')}
              stroke="var(--training)"
              strokeOpacity={0.6}
              strokeWidth={points.length > 300 ? 3 : 5}
              strokeLinecap="round"
            />
            <path
              d={`M${x.domain.map((end) => [xOf(end), yOf(end)]).join('L')}`}
              stroke={EXACT.colour}
              strokeDasharray={EXACT.dashes}
            />
          </>
        )}
      </Plot>
    </ChartFrame>
  );
}
