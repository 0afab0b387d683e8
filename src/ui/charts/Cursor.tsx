import { Fragment, type ReactNode } from 'react';
import { useStore } from 'zustand';
import type { Geometry } from './geometry.ts';
import { reachAt } from './gestures.ts';
import type { XAxis } from './x-axis.ts';

export interface Readout {
  /** Where the cursor is. */
  heading: string;
  /** Those without a value are left out. */
  lines: [label: ReactNode, value: string | undefined | false][];
  hint?: string;
  /** It stands at the foot of the plot, for curves that lie along the top. */
  low?: boolean;
}

/** `reach` is the number of steps that the pointer cannot tell from the one at `x`. */
export type ReadoutAt = (x: number, reach: number) => Readout;

interface Props {
  axis: XAxis;
  geometry: Geometry;
  readoutAt: ReadoutAt;
}

/** Lies over a plot, so that a move of the pointer draws no curve again. The values stand on the side with more room. */
export function Cursor({ axis, geometry, readoutAt }: Props): ReactNode {
  const { cursor: x, brush } = useStore(axis.view);
  if (x === undefined || !(x >= axis.domain[0] && x <= axis.domain[1])) return null;
  const { area, xOf } = geometry;
  if (brush) {
    const [from, to] = brush.map(xOf);
    return <div className="brush" style={{ left: from, top: area.y, width: to - from, height: area.height }} />;
  }
  const { heading, lines, hint, low } = readoutAt(x, reachAt(axis, geometry, x));
  const left = xOf(x);
  return (
    <>
      <div className="cursor" style={{ left, top: area.y, height: area.height }} />
      <div
        className="readout"
        data-side={left > area.x + area.width / 2 ? 'left' : 'right'}
        style={low ? { top: area.y + area.height - 2, translate: '0 -100%' } : { top: area.y }}
      >
        <p>{heading}</p>
        <dl>
          {lines.map(
            ([label, value], at) =>
              value && (
                <Fragment key={at}>
                  <dt>{label}</dt>
                  <dd>{value}</dd>
                </Fragment>
              ),
          )}
        </dl>
        {hint && <p className="readout-hint">{hint}</p>}
      </div>
    </>
  );
}
