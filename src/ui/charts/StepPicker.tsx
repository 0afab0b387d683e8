import { useEffect, useState, type ReactNode } from 'react';
import { DefaultZIndexes, useActiveTooltipLabel, usePlotArea, ZIndexLayer } from 'recharts';

/** How far from a spike the pointer may be. */
const REACH_PIXELS = 8;

/** Hears which step was pointed at, give or take `reach` steps. */
export type OnPick = (aim: number, reach: number) => void;

/** Goes inside a chart, and makes its plot a button. The arrow keys move the chart's readout, which Enter then picks. */
export function StepPicker({ lastStep, onPick }: { lastStep: number; onPick: OnPick }): ReactNode {
  const [area, readout] = [usePlotArea(), useActiveTooltipLabel()];
  const [plot, setPlot] = useState<SVGRectElement | null>(null);
  const reach = (lastStep * REACH_PIXELS) / (area?.width ?? 1);

  // The chart itself has the focus, and recharts gives no way to hear its keys.
  useEffect(() => {
    const chart = plot?.ownerSVGElement;
    function pick(event: KeyboardEvent): void {
      if (event.target !== chart || event.key !== 'Enter' || event.ctrlKey || event.metaKey) return;
      event.stopPropagation();
      onPick(Number(readout ?? lastStep), reach);
    }
    chart?.addEventListener('keydown', pick);
    return () => chart?.removeEventListener('keydown', pick);
  }, [plot, onPick, readout, lastStep, reach]);

  if (!area) return null;
  return (
    <ZIndexLayer zIndex={DefaultZIndexes.label - 1}>
      <rect
        ref={setPlot}
        className="step-picker"
        {...area}
        fill="#000"
        fillOpacity={0}
        role="button"
        aria-label="Examine a spike"
        onClick={({ clientX, currentTarget }) => {
          const { left, width } = currentTarget.getBoundingClientRect();
          onPick((lastStep * (clientX - left)) / width, reach);
        }}
      />
    </ZIndexLayer>
  );
}
