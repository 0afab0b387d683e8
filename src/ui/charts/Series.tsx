// What changes with each step of a chart: its curves, and the labels of its steps.
import type { ReactNode } from 'react';
import { Curve, DefaultZIndexes, Dot, ZIndexLayer } from 'recharts';
import { AXIS, MOST_DOTS, stepLabel, stepTicks } from './axes.ts';
import type { Row } from './rows.ts';

/** Bars along the top of the chart mark the steps that have no place on it. */
export const BARS = [
  { counts: 'rescaled', label: 'Skipped by loss scaling', stroke: 'var(--faint)', strokeWidth: 3 },
  { counts: 'nonFinite', label: 'Not finite', stroke: 'var(--bad)', strokeWidth: 5 },
] as const;

interface Props {
  rows: Row[];
  lastStep: number;
  /** The value at which the bars lie. */
  top: number;
  /** Where the plot ends, in pixels. */
  bottom: number;
  xOf(step: number): number;
  yOf(value: number): number;
}

export function Series({ rows, lastStep, top, bottom, xOf, yOf }: Props): ReactNode {
  // A curve has a gap where a point is not a number.
  const points = (valueOf: (row: Row) => number | null | undefined): { x: number; y: number }[] =>
    rows.map((row) => {
      const value = valueOf(row);
      return { x: xOf(row.step), y: value == null ? NaN : yOf(value) };
    });
  const placed = ({ y }: { y: number }): boolean => !Number.isNaN(y);
  const smoothed = points((row) => row.smoothed);
  const measured = smoothed.filter(placed);
  const validations = points((row) => row.validation).filter(placed);
  return (
    <ZIndexLayer zIndex={DefaultZIndexes.line}>
      <g className="raw" stroke="var(--training-raw)" fill="var(--training-raw)">
        <Curve points={points((row) => row.range?.[1])} baseLine={points((row) => row.range?.[0])} />
      </g>
      <g className="smoothed" stroke="var(--training)" strokeWidth={1.75}>
        <Curve points={smoothed} fill="none" />
        {measured.length === 1 && <Dot cx={measured[0].x} cy={measured[0].y} r={2.5} fill="var(--training)" />}
      </g>
      {validations.length > 0 && (
        <g className="validation" stroke="var(--validation)">
          <Curve points={validations} fill="none" strokeWidth={1.5} />
          {validations.length <= MOST_DOTS &&
            validations.map(({ x, y }, at) => (
              <Dot key={at} cx={x} cy={y} r={3} fill="var(--surface)" strokeWidth={2} />
            ))}
        </g>
      )}
      {BARS.filter(({ counts }) => rows.some((row) => row[counts])).map(({ counts, stroke, strokeWidth }) => (
        <g key={counts} className={`marked-${counts}`} stroke={stroke} strokeWidth={strokeWidth} strokeLinecap="round">
          <Curve points={points((row) => (row[counts] ? top : null))} fill="none" />
        </g>
      ))}
      <g fill={AXIS.tick.fill} fontSize={AXIS.tick.fontSize} textAnchor="middle">
        {stepTicks(lastStep).map((step) => (
          <text key={step} x={xOf(step)} y={bottom + 15}>
            {stepLabel(step)}
          </text>
        ))}
      </g>
    </ZIndexLayer>
  );
}
