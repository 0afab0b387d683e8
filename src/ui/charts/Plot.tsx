import type { ReactNode } from 'react';
import { Area, CartesianGrid, ComposedChart, Line, Tooltip, XAxis, YAxis } from 'recharts';
import { count, counted } from '../wording.ts';
import { marginFor, MOST_DOTS, SERIES, stepAxis, valueAxis, type Scale } from './axes.ts';
import type { Mark } from './marks.ts';
import type { Row } from './rows.ts';
import { StepMarks } from './StepMarks.tsx';

interface Props extends Scale {
  title: string;
  rows: Row[];
  marks: Mark[];
}

function Readout({ row, exact }: { row?: Row; exact: Props['exact'] }): ReactNode {
  if (!row) return null;
  const [low, high] = row.range ?? [];
  return (
    <dl className="readout">
      <dt>Step</dt>
      <dd>{count(row.step)}</dd>
      {low !== undefined && high !== undefined && row.smoothed !== null && !row.drawnOnly && (
        <>
          <dt>Training</dt>
          <dd>{low === high ? exact(low) : `${exact(low)} to ${exact(high)}`}</dd>
          <dt>Smoothed</dt>
          <dd>{exact(row.smoothed)}</dd>
        </>
      )}
      {row.validation !== undefined && (
        <>
          <dt>Validation</dt>
          <dd>{exact(row.validation)}</dd>
        </>
      )}
      {row.nonFinite > 0 && (
        <>
          <dt>Not finite</dt>
          <dd>{counted(row.nonFinite, 'step')}</dd>
        </>
      )}
    </dl>
  );
}

export function Plot({ title, rows, marks, ticks, tick, exact }: Props): ReactNode {
  const top = ticks[ticks.length - 1];
  const measured = rows.filter(({ smoothed }) => smoothed !== null).length;
  const validations = rows.filter(({ validation }) => validation !== undefined).length;
  return (
    <ComposedChart responsive className="plot" data={rows} margin={marginFor(marks)} aria-label={`${title} by step`}>
      <CartesianGrid vertical={false} stroke="var(--line)" syncWithTicks />
      <XAxis {...stepAxis(rows.at(-1)?.step, marks)} />
      <YAxis {...valueAxis(ticks, tick)} />
      <Tooltip
        isAnimationActive={false}
        filterNull={false}
        cursor={{ stroke: 'var(--line-strong)' }}
        content={({ label }) => <Readout row={rows.find(({ step }) => step === label)} exact={exact} />}
      />
      <Area
        {...SERIES}
        className="raw"
        dataKey="range"
        stroke="var(--training-raw)"
        fill="var(--training-raw)"
        fillOpacity={1}
      />
      <Line
        {...SERIES}
        className="smoothed"
        dataKey="smoothed"
        stroke="var(--training)"
        strokeWidth={1.75}
        dot={measured === 1 && { r: 2.5, fill: 'var(--training)' }}
      />
      {validations > 0 && (
        <Line
          {...SERIES}
          className="validation"
          dataKey="validation"
          connectNulls
          stroke="var(--validation)"
          strokeWidth={1.5}
          dot={validations <= MOST_DOTS && { r: 3, fill: 'var(--surface)', strokeWidth: 2 }}
        />
      )}
      {rows.some(({ nonFinite }) => nonFinite > 0) && (
        // A bar along the top of the chart marks the steps that have no place on it.
        <Line
          {...SERIES}
          dataKey={(row: Row) => (row.nonFinite > 0 ? top : null)}
          stroke="var(--bad)"
          strokeWidth={4}
          strokeLinecap="round"
          dot={false}
        />
      )}
      <StepMarks marks={marks} />
    </ComposedChart>
  );
}
