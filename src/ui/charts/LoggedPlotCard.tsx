import { memo, type ReactNode } from 'react';
import { CartesianGrid, Line, LineChart, ReferenceLine, Tooltip, XAxis, YAxis } from 'recharts';
import type { LoggedPlot } from '../../runs/format.ts';
import { count, measure } from '../wording.ts';
import { AXIS, MARGIN, MOST_DOTS, SERIES, valueAxis } from './axes.ts';
import { drawingOf, type Drawing } from './logged-plot.ts';
import { WhenInView } from './WhenInView.tsx';

function Lines({ name, drawing }: { name: string; drawing: Drawing }): ReactNode {
  const { points, xTicks, yTicks, xAt, mark, xLabel = 'x', yLabel = 'y' } = drawing;
  const readout = (point?: Drawing['points'][number]): ReactNode =>
    point && (
      <dl className="readout">
        <dt>{xLabel}</dt>
        <dd>{measure(xAt(point.x))}</dd>
        <dt>{yLabel}</dt>
        <dd>{measure(point.y)}</dd>
      </dl>
    );
  return (
    <LineChart responsive className="plot" data={points} margin={MARGIN} aria-label={`${name}: ${yLabel} by ${xLabel}`}>
      <CartesianGrid vertical={false} stroke="var(--line)" syncWithTicks />
      <XAxis
        {...AXIS}
        dataKey="x"
        type="number"
        domain={[xTicks[0], xTicks[xTicks.length - 1]]}
        ticks={xTicks}
        tickFormatter={(place: number) => measure(xAt(place), 3)}
        interval={0}
        height={20}
        stroke="var(--line-strong)"
      />
      <YAxis {...valueAxis(yTicks, (value) => measure(value, 3))} />
      <Tooltip
        isAnimationActive={false}
        cursor={{ stroke: 'var(--line-strong)' }}
        content={({ payload }) => readout(payload[0]?.payload)}
      />
      <Line
        {...SERIES}
        dataKey="y"
        stroke="var(--training)"
        strokeWidth={1.75}
        dot={points.length <= MOST_DOTS && { r: 1.5 }}
      />
      {mark && <ReferenceLine x={mark.x} stroke="var(--validation)" strokeWidth={1.5} strokeDasharray="4 3" />}
    </LineChart>
  );
}

export const LoggedPlotCard = memo(function LoggedPlotCard({ logged }: { logged: LoggedPlot }): ReactNode {
  const { name, step, plot } = logged;
  const drawing = drawingOf(plot);
  const axes = typeof drawing === 'string' ? '' : [drawing.yLabel, drawing.xLabel].filter(Boolean).join(' by ');
  return (
    <figure className="card chart" aria-label={name}>
      <figcaption>
        <h3 title={name}>{name}</h3>
        <span className="reading">at step {count(step)}</span>
      </figcaption>
      {typeof drawing === 'string' ? (
        <p className="placeholder">This plot cannot be drawn. {drawing}</p>
      ) : (
        <>
          <WhenInView>
            <Lines name={name} drawing={drawing} />
          </WhenInView>
          <p className="key">{axes}</p>
          {drawing.mark && (
            <p className="key series mark">
              <b>{drawing.mark.label || measure(drawing.xAt(drawing.mark.x), 3)}</b>
            </p>
          )}
        </>
      )}
    </figure>
  );
});
