import { symbol, symbolCircle, symbolCross, symbolDiamond, symbolSquare, symbolStar, symbolTriangle } from 'd3-shape';
import type { ReactNode } from 'react';

const MARKERS = {
  circle: symbolCircle,
  square: symbolSquare,
  triangle: symbolTriangle,
  diamond: symbolDiamond,
  cross: symbolCross,
  star: symbolStar,
};

/** How a series is drawn. */
export interface Look {
  colour: string;
  /** Of its line, as `stroke-dasharray`. It has no line without one. */
  dashes?: string;
  marker?: keyof typeof MARKERS;
  /** It is a line across the chart, at one place of the x axis. */
  upright?: boolean;
}

export const SOLID = 'none';

export const swatchWidth = ({ dashes, marker, upright }: Look): number =>
  upright ? 4 : dashes === SOLID && !marker ? 12 : dashes ? 34 : 8;

export function Marker({ look, x, y }: { look: Look; x: number; y: number }): ReactNode {
  const { marker = 'circle', colour } = look;
  return (
    <path
      className="marker"
      d={symbol(MARKERS[marker], 30)()!}
      transform={`translate(${x},${y})`}
      fill="var(--surface)"
      stroke={colour}
      strokeWidth={1.5}
    />
  );
}

/** A sample of a series, for a key. */
export function Swatch({ look, ...place }: { look: Look; x?: number; y?: number }): ReactNode {
  const width = swatchWidth(look);
  const path = look.upright ? 'M2,0V12' : `M0,6H${width}`;
  return (
    <svg className="swatch" {...place} width={width} height={12} overflow="visible" aria-hidden>
      {look.dashes && <path d={path} stroke={look.colour} strokeWidth={2} strokeDasharray={look.dashes} />}
      {look.marker && <Marker look={look} x={width - 4} y={6} />}
    </svg>
  );
}
