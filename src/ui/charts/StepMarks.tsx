import type { KeyboardEvent, ReactNode, SVGProps } from 'react';
import { DefaultZIndexes, usePlotArea, useXAxisScale, ZIndexLayer } from 'recharts';
import { useShownEdit } from '../compare/shown-edit.ts';
import { MARGIN } from './axes.ts';
import { flagsOf, MARK_DASHES, type Flag, type Mark } from './marks.ts';

const FLAG_HEIGHT = 14;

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

/** Goes inside a chart: a line at each mark, under a flag. `xOf` stands in for the chart's own axis. */
export function StepMarks({ marks, ...given }: { marks: Mark[]; xOf?(step: number): number }): ReactNode {
  const [area, scale] = [usePlotArea(), useXAxisScale()];
  if (!area || !scale || marks.length === 0) return null;
  const xOf = given.xOf ?? ((step: number): number => scale(step) ?? 0);
  const top = area.y - FLAG_HEIGHT - 3;
  const line = ({ step }: Mark): string => `M${xOf(step)},${top + FLAG_HEIGHT}V${area.y + area.height}`;
  const flags = flagsOf(marks, xOf, area.x + area.width + MARGIN.right - 1);
  return (
    <ZIndexLayer zIndex={DefaultZIndexes.label}>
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
    </ZIndexLayer>
  );
}
