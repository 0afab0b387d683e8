import type { ReactNode } from 'react';
import { DefaultZIndexes, useActiveTooltipLabel, usePlotArea, useXAxisDomain, ZIndexLayer } from 'recharts';

/** How far from a spike the pointer may be. */
const REACH_PIXELS = 8;

/** Hears which step was pointed at, give or take `reach` steps. */
export type OnPick = (aim: number, reach: number) => void;

/** Goes inside a chart, and makes its plot a button. The arrow keys move the chart's readout, which Enter then picks. */
export function StepPicker({ onPick }: { onPick: OnPick }): ReactNode {
  const [area, domain, readout] = [usePlotArea(), useXAxisDomain(), useActiveTooltipLabel()];
  if (!area || !domain) return null;
  const lastStep = Number(domain[1]);
  const reach = (lastStep * REACH_PIXELS) / area.width;
  return (
    <ZIndexLayer zIndex={DefaultZIndexes.label - 1}>
      <rect
        className="step-picker"
        {...area}
        fill="#000"
        fillOpacity={0}
        role="button"
        tabIndex={0}
        aria-label="Examine a spike"
        onClick={({ clientX, currentTarget }) => {
          const { left, width } = currentTarget.getBoundingClientRect();
          onPick((lastStep * (clientX - left)) / width, reach);
        }}
        onKeyDown={(event) => {
          if ((event.key !== 'Enter' && event.key !== ' ') || event.ctrlKey || event.metaKey) return;
          event.preventDefault();
          event.stopPropagation();
          onPick(Number(readout ?? lastStep), reach);
        }}
      />
    </ZIndexLayer>
  );
}
