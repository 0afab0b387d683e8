import { memo, type ReactNode } from 'react';
import { Line, LineChart, ReferenceLine, Tooltip, XAxis, YAxis } from 'recharts';
import type { LoggedPlot } from '../../runs/format.ts';
import { count, measure } from '../wording.ts';
import { MARGIN, MOST_DOTS, placeAxis, SERIES, valueAxis } from './axes.ts';
import { Grid } from './Grid.tsx';
import { ChartFrame } from './ChartFrame.tsx';
import type { KeyEntry } from './key.ts';
import { drawingOf, type Drawing } from './logged-plot.ts';

const MARK = { colour: 'var(--validation)', dashes: '4 3', upright: true };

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
      <Grid />
      <XAxis {...placeAxis(xTicks, xAt)} />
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
      {mark && <ReferenceLine x={mark.x} stroke={MARK.colour} strokeWidth={1.5} strokeDasharray={MARK.dashes} />}
    </LineChart>
  );
}

function keyOf({ xLabel, yLabel, xAt, mark }: Drawing): KeyEntry[] {
  const axes = { label: [yLabel, xLabel].filter(Boolean).join(' by ') };
  return mark ? [axes, { label: '', value: mark.label || measure(xAt(mark.x), 3), look: MARK }] : [axes];
}

function Card({ logged: { name, step, plot }, subject }: { logged: LoggedPlot; subject: string }): ReactNode {
  const drawing = drawingOf(plot);
  const when = `at step ${count(step)}`;
  const frame = { title: name, subject: `${subject} ${when}`, reading: <span className="reading">{when}</span> };
  if (typeof drawing === 'string') return <ChartFrame {...frame}>{`This plot cannot be drawn. ${drawing}`}</ChartFrame>;
  return (
    <ChartFrame {...frame} xLabel={drawing.xLabel ?? ''} entries={keyOf(drawing)}>
      <Lines name={name} drawing={drawing} />
    </ChartFrame>
  );
}

export const LoggedPlotCard = memo(Card);
