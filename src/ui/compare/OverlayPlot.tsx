import type { ReactNode } from 'react';
import type { Readout } from '../charts/Cursor.tsx';
import type { PlacedMark } from '../charts/marks.ts';
import { Plot } from '../charts/Plot.tsx';
import type { Scale } from '../charts/scale.ts';
import { Swatch } from '../charts/Swatch.tsx';
import type { XAxis } from '../charts/x-axis.ts';
import { TraceLines } from './TraceLines.tsx';
import type { Trace } from './traces.ts';

interface Props {
  label: string;
  x: XAxis;
  y: Scale;
  traces: Trace[];
  marks?: PlacedMark[];
  low?: Readout['low'];
  /** Says where on the x axis the cursor is. */
  describe(x: number): string;
}

const MOST_READINGS = 8;
/** The runs' letters stand at the ends of their lines. */
const ROOM_FOR_LETTERS = 22;

export function OverlayPlot({ traces, describe, low, ...plot }: Props): ReactNode {
  function readoutAt(x: number, reach: number): Readout {
    const lines = traces.flatMap(({ letter, look, readAt }): Readout['lines'] => {
      const text = readAt(x, reach);
      const label = (
        <>
          <Swatch look={look} />
          <b>{letter}</b>{' '}
        </>
      );
      return text ? [[label, text]] : [];
    });
    const more = lines.length > MOST_READINGS && `${lines.length - MOST_READINGS} more`;
    return { low, heading: describe(x), lines: [...lines.slice(0, MOST_READINGS), ['and', more]] };
  }
  return (
    <Plot {...plot} right={ROOM_FOR_LETTERS} readoutAt={readoutAt}>
      {(geometry) => <TraceLines traces={traces} geometry={geometry} />}
    </Plot>
  );
}
