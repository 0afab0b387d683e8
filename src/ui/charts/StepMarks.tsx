import type { KeyboardEvent, ReactNode, SVGProps } from 'react';
import { useShownEdit } from '../compare/shown-edit.ts';
import type { Geometry } from './geometry.ts';
import { flagsOf, MARK_DASHES, type Flag, type PlacedMark } from './marks.ts';

const FLAG_HEIGHT = 14;
/** How far a flag may reach past the right end of the axis. */
const OVERHANG = 11;

function controlOf({ marks, lead }: Flag, flags: Flag[]): SVGProps<SVGGElement> {
  const edits = marks.filter(({ edit }) => edit);
  const edit = (edits.find(({ letter }) => letter === lead.letter) ?? edits.at(0))?.edit;
  if (!edit) return { role: 'img' };
  const marked = flags.flatMap((flag) => flag.marks.flatMap((mark) => mark.edit ?? []));
  const open = (opener: SVGElement): void => useShownEdit.setState({ marked, place: marked.indexOf(edit), opener });
  return {
    role: 'button',
    tabIndex: 0,
    'aria-haspopup': 'dialog',
    onClick: ({ currentTarget }) => open(currentTarget),
    onKeyDown(event: KeyboardEvent<SVGGElement>) {
      if ((event.key !== 'Enter' && event.key !== ' ') || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      event.stopPropagation();
      open(event.currentTarget);
    },
  };
}

/** A line at each mark, under a flag. */
export function StepMarks({ marks, geometry: { area, xOf } }: { marks: PlacedMark[]; geometry: Geometry }): ReactNode {
  const top = area.y - FLAG_HEIGHT - 3;
  const line = ({ x }: PlacedMark): string => `M${xOf(x)},${top + FLAG_HEIGHT}V${area.y + area.height}`;
  const flags = flagsOf(marks, xOf, area.x + area.width + OVERHANG);
  return (
    <>
      {flags.map((flag) => {
        const { marks, lead, text, left, width } = flag;
        const about = marks.map((mark) => mark.about).join('. ');
        return (
          <g key={[lead.letter, lead.flag].join()} className="step-mark" aria-label={about} {...controlOf(flag, flags)}>
            <title>{about}</title>
            <path d={marks.map(line).join('')} stroke="#000" strokeOpacity={0} strokeWidth={9} />
            {marks.map((mark, index) => (
              <path key={index} d={line(mark)} stroke={mark.colour} strokeDasharray={MARK_DASHES} />
            ))}
            <rect
              className="flag"
              x={left}
              y={top}
              width={width}
              height={FLAG_HEIGHT}
              rx={4}
              fill="var(--surface)"
              stroke={lead.colour}
            />
            <text x={left + width / 2} y={top + 10.5} textAnchor="middle" fontSize={10} fill="var(--text)">
              {text}
            </text>
          </g>
        );
      })}
    </>
  );
}
