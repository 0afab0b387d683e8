import { createContext, useEffect, useRef, useState, type ReactNode } from 'react';
import type { Size } from './geometry.ts';

/** The room that a plot has. One that is `still` is for a saved image, and has no cursor. */
export const Room = createContext<Size & { still?: boolean }>({ width: 0, height: 0 });

/** Gives a plot its size. A run may have dozens of charts, so those that are scrolled away are not drawn. */
export function PlotBox({ children }: { children: ReactNode }): ReactNode {
  const box = useRef<HTMLDivElement>(null);
  const [inView, setInView] = useState(false);
  const [size, setSize] = useState<Size>();
  useEffect(() => {
    const observers = [
      new IntersectionObserver((entries) => setInView(entries.at(-1)!.isIntersecting)),
      new ResizeObserver(([{ contentRect }]) => setSize({ width: contentRect.width, height: contentRect.height })),
    ];
    for (const observer of observers) observer.observe(box.current!);
    return () => observers.forEach((observer) => observer.disconnect());
  }, []);
  return (
    <div ref={box} className="plot-box">
      {inView && size && <Room value={size}>{children}</Room>}
    </div>
  );
}
