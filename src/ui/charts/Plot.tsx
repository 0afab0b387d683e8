import { Fragment, type ReactNode } from 'react';
import { Area, ComposedChart, Line, Tooltip, XAxis, YAxis } from 'recharts';
import { count, counted } from '../wording.ts';
import { marginFor, MOST_DOTS, SERIES, stepAxis, valueAxis, type Scale } from './axes.ts';
import { Grid } from './Grid.tsx';
import type { Mark } from './marks.ts';
import type { Row } from './rows.ts';
import { StepMarks } from './StepMarks.tsx';
import { StepPicker, type OnPick } from './StepPicker.tsx';

interface Props extends Scale {
  title: string;
  rows: Row[];
  marks: Mark[];
  onPick?: OnPick;
}

/** Bars along the top of the chart mark the steps that have no place on it. */
const BARS = [
  { counts: 'rescaled', label: 'Skipped by loss scaling', stroke: 'var(--faint)', strokeWidth: 3 },
  { counts: 'nonFinite', label: 'Not finite', stroke: 'var(--bad)', strokeWidth: 5 },
] as const;

function Readout({ row, exact, onPick }: { row?: Row } & Pick<Props, 'exact' | 'onPick'>): ReactNode {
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
      {BARS.filter(({ counts }) => row[counts]).map(({ counts, label }) => (
        <Fragment key={counts}>
          <dt>{label}</dt>
          <dd>{counted(row[counts]!, 'step')}</dd>
        </Fragment>
      ))}
      {onPick && <dt className="readout-hint">Click or Enter examines</dt>}
    </dl>
  );
}

const placedRow = (row: Row, place: (value: number) => number): Row => ({
  ...row,
  range: row.range && [place(row.range[0]), place(row.range[1])],
  smoothed: row.smoothed && place(row.smoothed),
  validation: row.validation && place(row.validation),
});

export function Plot({ title, rows, marks, ticks, tick, exact, place, onPick }: Props): ReactNode {
  const placed = place ? rows.map((row) => placedRow(row, place)) : rows;
  const top = ticks[ticks.length - 1];
  const measured = rows.filter(({ smoothed }) => smoothed !== null).length;
  const validations = rows.filter(({ validation }) => validation !== undefined).length;
  return (
    <ComposedChart responsive className="plot" data={placed} margin={marginFor(marks)} aria-label={`${title} by step`}>
      <Grid />
      <XAxis {...stepAxis(rows.at(-1)?.step, marks)} />
      <YAxis {...valueAxis(ticks, tick)} />
      <Tooltip
        isAnimationActive={false}
        filterNull={false}
        cursor={{ stroke: 'var(--line-strong)' }}
        content={({ label }) => <Readout row={rows.find(({ step }) => step === label)} exact={exact} onPick={onPick} />}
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
      {BARS.filter(({ counts }) => rows.some((row) => row[counts])).map(({ counts, stroke, strokeWidth }) => (
        <Line
          key={counts}
          {...SERIES}
          className={`marked-${counts}`}
          dataKey={(row: Row) => (row[counts] ? top : null)}
          stroke={stroke}
          strokeWidth={strokeWidth}
          strokeLinecap="round"
          dot={false}
        />
      ))}
      {onPick && <StepPicker onPick={onPick} />}
      <StepMarks marks={marks} />
    </ComposedChart>
  );
}
