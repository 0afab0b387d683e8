// What the pointer and the keys do on a plot: move its cursor, zoom it, and pick a step.
import { useRef, type DOMAttributes, type KeyboardEvent, type MouseEvent } from 'react';
import type { Geometry } from './geometry.ts';
import { stepAt, stepsIn, type Span } from './rulers.ts';
import { resetZoom, type XAxis } from './x-axis.ts';

/** Hears which step was pointed at, give or take `reach` steps. */
export type OnPick = (aim: number, reach: number) => void;

export const KEY_HELP = 'The arrow keys move the cursor. Plus and minus zoom, and Escape shows all.';

/** How far from a spike or a validation the pointer may be, and how far it moves before a click becomes a drag. */
const REACH_PIXELS = 8;
/** The arrow keys cross a chart in this many presses, at most. */
const PRESSES = 100;

/** The steps that lie within the pointer's reach of `x`, to one side. */
export function reachAt({ ruler }: XAxis, { xOf, xAt }: Geometry, x: number): number {
  const [before, after] = [-REACH_PIXELS, REACH_PIXELS].map((aside) => stepAt(ruler, xAt(xOf(x) + aside)));
  return (after - before) / 2;
}

/** A span of fewer than two steps is refused. */
function zoomTo({ view, ruler, whole }: XAxis, [from, to]: Span): void {
  const zoom: Span = [Math.max(from, whole[0]), Math.min(to, whole[1])];
  const [first, last] = stepsIn(ruler, zoom);
  if (zoom[0] === whole[0] && zoom[1] === whole[1]) resetZoom(view);
  else if (last > first) view.setState({ zoom });
}

/** Gives whether the key means anything. */
function press(key: string, axis: XAxis, pick?: (x: number) => void): boolean {
  const { view, ruler, whole } = axis;
  // The chart may not have drawn the last key's zoom yet.
  const { zoom = whole } = view.getState();
  const domain = zoom[0] < whole[1] ? zoom : whole;
  const [first, last] = stepsIn(ruler, domain);
  const x = view.getState().cursor ?? ruler.at(first);
  const stride = Math.max(1, Math.round((last - first) / PRESSES));
  const moveTo = (step: number): void => view.setState({ cursor: ruler.at(Math.max(first, Math.min(last, step))) });
  const scaleBy = (factor: number): void => zoomTo(axis, domain.map((end) => x + (end - x) * factor) as Span);
  const actions: Record<string, (() => void) | undefined> = {
    ArrowLeft: () => moveTo(stepAt(ruler, x) - stride),
    ArrowRight: () => moveTo(stepAt(ruler, x) + stride),
    Home: () => moveTo(first),
    End: () => moveTo(last),
    '+': () => scaleBy(0.5),
    '=': () => scaleBy(0.5),
    '-': () => scaleBy(2),
    Escape: () => resetZoom(view),
    Enter: pick && (() => pick(x)),
  };
  actions[key]?.();
  return actions[key] !== undefined;
}

interface Gestures {
  /** For the plot's SVG, and for the area inside its axes. */
  keys: DOMAttributes<SVGSVGElement>;
  pointer: DOMAttributes<SVGRectElement>;
}

export function useGestures(axis: XAxis, geometry: Geometry, onPick?: OnPick): Gestures {
  const { view, ruler, domain } = axis;
  const start = useRef<number>(undefined);
  const pick = onPick && ((x: number): void => onPick(stepAt(ruler, x), reachAt(axis, geometry, x)));
  const pixelOf = ({ clientX, currentTarget }: MouseEvent): number =>
    geometry.area.x + Math.max(0, Math.min(geometry.area.width, clientX - currentTarget.getBoundingClientRect().left));
  const point = (pixel: number): void => view.setState({ cursor: ruler.at(stepAt(ruler, geometry.xAt(pixel))) });
  const hide = (): void => view.setState({ cursor: undefined });
  function endDrag(): void {
    start.current = undefined;
    view.setState({ brush: undefined });
  }

  return {
    keys: {
      onFocus({ target, currentTarget }) {
        if (target === currentTarget && start.current === undefined)
          view.setState({ cursor: ruler.at(stepsIn(ruler, domain)[0]) });
      },
      onBlur: hide,
      onKeyDown(event: KeyboardEvent) {
        if (event.target !== event.currentTarget || event.ctrlKey || event.metaKey || event.altKey) return;
        if (press(event.key, axis, pick)) event.preventDefault();
      },
    },
    pointer: {
      onPointerDown(event) {
        if (event.button !== 0) return;
        event.currentTarget.setPointerCapture(event.pointerId);
        point((start.current = pixelOf(event)));
      },
      onPointerMove(event) {
        const [from, pixel] = [start.current, pixelOf(event)];
        point(pixel);
        if (from !== undefined && (view.getState().brush || Math.abs(pixel - from) > REACH_PIXELS))
          view.setState({ brush: [Math.min(from, pixel), Math.max(from, pixel)].map(geometry.xAt) as Span });
      },
      onPointerUp(event) {
        const { brush } = view.getState();
        if (brush) zoomTo(axis, brush);
        else if (start.current !== undefined) pick?.(geometry.xAt(pixelOf(event)));
        endDrag();
      },
      onPointerCancel: endDrag,
      // A finger leaves as soon as it is lifted, and its readout stays.
      onPointerLeave: ({ pointerType }) => pointerType !== 'touch' && hide(),
    },
  };
}
