// What a chart of one run draws: the range of its values, their smoothed line, and the validations.
import type { ReactNode } from 'react';
import type { Geometry } from './geometry.ts';
import { bandPath, isPlaced, linePath, MOST_DOTS, type Place } from './paths.ts';
import type { Row } from './rows.ts';

/** Bars along the top of the chart mark the steps that have no place on it. */
export const BARS = [
  { counts: 'rescaled', label: 'Skipped by loss scaling', stroke: 'var(--faint)', strokeWidth: 3 },
  { counts: 'nonFinite', label: 'Not finite', stroke: 'var(--bad)', strokeWidth: 5 },
] as const;

interface Props {
  rows: Row[];
  /** Where a step lies on the axis. */
  at(step: number): number;
  geometry: Geometry;
}

export function Series({ rows, at, geometry: { area, xOf, yOf, bandOf } }: Props): ReactNode {
  const xs = rows.map(({ step }) => at(step));
  const places = (y: (row: Row) => number): Place[] => rows.map((row, index) => ({ x: xOf(xs[index]), y: y(row) }));
  const smoothed = places((row) => yOf(row.smoothed));
  const measured = smoothed.filter(isPlaced);
  const validations = places((row) => yOf(row.validation)).filter(isPlaced);
  return (
    <>
      <g className="raw" stroke="var(--training-raw)" fill="var(--training-raw)">
        <path d={bandPath(rows.map(({ range }, index) => bandOf(xs[index], range)))} />
      </g>
      <g className="smoothed" stroke="var(--training)" strokeWidth={1.75}>
        <path d={linePath(smoothed)} fill="none" />
        {measured.length === 1 && <circle cx={measured[0].x} cy={measured[0].y} r={2.5} fill="var(--training)" />}
      </g>
      {validations.length > 0 && (
        <g className="validation" stroke="var(--validation)">
          <path d={linePath(validations)} fill="none" strokeWidth={1.5} />
          {validations.length <= MOST_DOTS &&
            validations.map(({ x, y }, index) => (
              <circle key={index} cx={x} cy={y} r={3} fill="var(--surface)" strokeWidth={2} />
            ))}
        </g>
      )}
      {BARS.filter(({ counts }) => rows.some((row) => row[counts])).map(({ counts, stroke, strokeWidth }) => (
        <g key={counts} className={`marked-${counts}`} stroke={stroke} strokeWidth={strokeWidth} strokeLinecap="round">
          <path d={linePath(places((row) => (row[counts] ? area.y : NaN)))} fill="none" />
        </g>
      ))}
    </>
  );
}
