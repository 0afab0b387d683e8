import type { ReactNode } from 'react';
import type { Geometry } from '../charts/geometry.ts';
import { bandPath, isPlaced, linePath, type Place } from '../charts/paths.ts';
import { Marker } from '../charts/Swatch.tsx';
import { apart, thinned, type Trace } from './traces.ts';

/** The markers of all runs share the width of the chart. */
const MOST_MARKERS = 48;
const MOST_VALIDATIONS = 256;
/** With more runs than this, their ranges would hide each other's lines. */
export const MOST_RANGES = 6;
const LETTER = { x: 12, y: 10 };

export function TraceLines({ traces, geometry }: { traces: Trace[]; geometry: Geometry }): ReactNode {
  const { area, xOf, yOf, bandOf } = geometry;
  const toPixels = ({ x, y }: Place): Place => ({ x: xOf(x), y: yOf(y) });

  const drawn = traces.map(({ line, validations, fault, ...run }) => {
    // With no training curve to follow, the validations make the line.
    const points = (line.length > 0 ? line : thinned(validations, MOST_VALIDATIONS)).map(toPixels);
    const markers = thinned(validations.map(toPixels).filter(isPlaced), Math.ceil(MOST_MARKERS / traces.length));
    return { ...run, points, markers, fault: fault?.x && xOf(fault.x) };
  });
  const ends = drawn.flatMap(({ points, ...run }) =>
    points
      .filter(isPlaced)
      .slice(-1)
      .map((end) => ({ ...run, ...end })),
  );

  return (
    <>
      {traces.length <= MOST_RANGES &&
        traces.map(({ letter, look, line }) => (
          <path
            key={letter}
            d={bandPath(line.map(({ x, range }) => bandOf(x, range)))}
            fill={look.colour}
            stroke={look.colour}
            opacity={0.13}
          />
        ))}
      {drawn.map(({ letter, look, points, markers, fault }) => (
        <g key={letter} className="trace" data-run={letter}>
          <path
            className="line"
            // The path of a single point has no length, and a round cap makes a dot of it.
            {...(points.length > 1
              ? { strokeWidth: 1.6, strokeDasharray: look.dashes }
              : { strokeWidth: 5, strokeLinecap: 'round' })}
            d={linePath(points)}
            fill="none"
            stroke={look.colour}
          />
          {markers.map((marker, index) => (
            <Marker key={index} look={look} {...marker} />
          ))}
          {fault && <path d={`M${fault - 4},${area.y}l8,8m0,-8l-8,8`} stroke={look.colour} strokeWidth={2} />}
        </g>
      ))}
      {apart(ends, LETTER, area.y + 2, area.y + area.height - 2).map(({ letter, look, x, y }) => (
        <text key={letter} x={x + 6} y={y + 3.5} fontSize={10} fontWeight={700} fill={look.colour}>
          {letter}
        </text>
      ))}
    </>
  );
}
