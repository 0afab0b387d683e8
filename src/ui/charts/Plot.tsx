// The frame of every chart: its axes and marks, its cursor and its zoom. What it shows is drawn by its child.
import { use, useState, type ReactNode } from 'react';
import { Cursor, type ReadoutAt } from './Cursor.tsx';
import { geometryOf, type Geometry } from './geometry.ts';
import { KEY_HELP, useGestures, type OnPick } from './gestures.ts';
import type { PlacedMark } from './marks.ts';
import { Room } from './PlotBox.tsx';
import type { Scale } from './scale.ts';
import { StepMarks } from './StepMarks.tsx';
import type { XAxis } from './x-axis.ts';

interface Props {
  label: string;
  x: XAxis;
  y: Scale;
  marks?: PlacedMark[];
  /** The pixels that the child needs at the right of the area. */
  right?: number;
  readoutAt: ReadoutAt;
  onPick?: OnPick;
  children(geometry: Geometry): ReactNode;
}

/** Of a character of the axes' labels. */
const LETTER_WIDTH = 6;

function Axes({ x, y, geometry }: Pick<Props, 'x' | 'y'> & { geometry: Geometry }): ReactNode {
  const { area, xOf, yOfPlace } = geometry;
  const bottom = area.y + area.height;
  const across = (at: number): string => `M${area.x},${at}h${area.width}`;
  // Where labels would touch, every second one is left out.
  const widest = LETTER_WIDTH * Math.max(...x.ticks.map((tick) => x.tick(tick).length + 1));
  const everyX = Math.ceil(widest / (xOf(x.ticks[1]) - xOf(x.ticks[0]))) || 1;
  const everyY = Math.ceil((11 * (y.ticks.length - 1)) / area.height) || 1;
  return (
    <g className="axes" fontSize={10} fill="var(--muted)">
      <path d={y.ticks.map((tick) => across(yOfPlace(tick))).join('')} stroke="var(--line)" />
      <path d={across(bottom)} stroke="var(--line-strong)" />
      <g className="y-ticks" textAnchor="end">
        {y.ticks
          .filter((_, at) => at % everyY === 0)
          .map((tick) => (
            <text key={tick} x={area.x - 6} y={yOfPlace(tick) + 3.5}>
              {y.tick(tick)}
            </text>
          ))}
      </g>
      <g className="x-ticks" textAnchor="middle">
        {x.ticks
          .filter((_, at) => at % everyX === 0)
          .map((tick) => (
            <text key={tick} x={xOf(tick)} y={bottom + 15}>
              {x.tick(tick)}
            </text>
          ))}
      </g>
    </g>
  );
}

export function Plot({ label, x, y, marks = [], right = 14, readoutAt, onPick, children }: Props): ReactNode {
  const { still, ...size } = use(Room);
  const [focused, setFocused] = useState(false);
  const left = 10 + LETTER_WIDTH * Math.max(4, ...y.ticks.map((tick) => y.tick(tick).length));
  // The marks' flags stand above the plot.
  const geometry = geometryOf(size, { top: marks.length > 0 ? 18 : 8, right, bottom: 20, left }, x, y);
  const { keys, pointer } = useGestures(x, geometry, onPick);
  const { area } = geometry;
  const drawing = (
    <>
      <Axes x={x} y={y} geometry={geometry} />
      {children(geometry)}
      {!still && (
        <rect
          className="plot-area"
          {...area}
          {...pointer}
          {...(onPick && { role: 'button', 'aria-label': 'Examine a spike' })}
        />
      )}
      <StepMarks marks={marks} geometry={geometry} />
    </>
  );
  if (still) return drawing;
  return (
    // Only the chart that has the focus speaks, since all of them follow the cursor.
    <div aria-live={focused ? 'polite' : 'off'} onFocus={() => setFocused(true)} onBlur={() => setFocused(false)}>
      <svg
        className="plot"
        {...size}
        {...keys}
        role="application"
        tabIndex={0}
        aria-live="off"
        aria-label={label}
        aria-description={KEY_HELP}
      >
        {drawing}
      </svg>
      <Cursor axis={x} geometry={geometry} readoutAt={readoutAt} />
    </div>
  );
}
