// A saved chart: its title, the plot, the names of its axes and its key, in one SVG.
import type { ReactNode } from 'react';
import { fitted, flow, type KeyEntry } from './key.ts';
import { Room } from './PlotBox.tsx';
import { Swatch, swatchWidth } from './Swatch.tsx';

export interface SheetContent {
  title: string;
  /** What it is of, such as the run's name. */
  subject: string;
  xLabel: string;
  entries: KeyEntry[];
}

const WIDTH = 720;
const PADDING = 20;
const PLOT_BOX = { x: PADDING, y: 60, width: WIDTH - 2 * PADDING, height: 340 };
const ROW_HEIGHT = 19;
const KEY_TOP = PLOT_BOX.y + PLOT_BOX.height + 28;
/** The page's own font would not travel with the file, and these all have the same widths. */
const FONT = 'Arial, Helvetica, "Liberation Sans", sans-serif';

function ruler(font: string): (text: string) => number {
  const context = document.createElement('canvas').getContext('2d')!;
  context.font = `${font} ${FONT}`;
  return (text) => context.measureText(text).width;
}

export function Sheet({
  title,
  subject,
  xLabel,
  entries,
  children,
}: SheetContent & { children: ReactNode }): ReactNode {
  const room = PLOT_BOX.width;
  const [plain, heading] = [ruler('12px'), ruler('bold 16px')];
  const lines = entries.map(({ label, value, look }) => {
    const indent = look ? swatchWidth(look) + 6 : 0;
    const text = fitted([label, value].filter(Boolean).join(' '), room - indent, plain);
    return { look, indent, text, width: indent + plain(text) };
  });
  const widths = lines.map(({ width }) => width);
  const places = flow(widths, room, 20);
  const height = KEY_TOP + ROW_HEIGHT * ((places.at(-1)?.row ?? -1) + 1) + PADDING / 2;
  return (
    <svg
      className="sheet"
      width={WIDTH}
      height={height}
      viewBox={`0 0 ${WIDTH} ${height}`}
      fontFamily={FONT}
      role="img"
    >
      <title>{fitted(`${title}: ${subject}`, Infinity, plain)}</title>
      <rect width={WIDTH} height={height} fill="var(--surface)" />
      <text x={PADDING} y={30} fontSize={16} fontWeight="bold" fill="var(--text)">
        {fitted(title, room, heading)}
      </text>
      <g fontSize={12} fill="var(--muted)">
        <text x={PADDING} y={48}>
          {fitted(subject, room, plain)}
        </text>
        <text x={WIDTH / 2} y={KEY_TOP - 14} textAnchor="middle">
          {fitted(xLabel, room, plain)}
        </text>
      </g>
      <g transform={`translate(${PLOT_BOX.x},${PLOT_BOX.y})`}>
        <Room value={{ width: PLOT_BOX.width, height: PLOT_BOX.height, still: true }}>{children}</Room>
      </g>
      {lines.map(({ look, indent, text }, index) => {
        const [x, y] = [PADDING + places[index].x, KEY_TOP + ROW_HEIGHT * places[index].row];
        return (
          <g key={index}>
            {look && <Swatch look={look} x={x} y={y} />}
            <text x={x + indent} y={y + 10} fontSize={12} fill="var(--text)">
              {text}
            </text>
          </g>
        );
      })}
    </svg>
  );
}
