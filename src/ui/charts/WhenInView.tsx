import { useEffect, useRef, useState, type ReactNode } from 'react';

/** A run may have dozens of charts. Those that are scrolled away are not drawn. */
export function WhenInView({ children }: { children: ReactNode }): ReactNode {
  const box = useRef<HTMLDivElement>(null);
  const [inView, setInView] = useState(false);
  useEffect(() => {
    const observer = new IntersectionObserver((entries) => setInView(entries.at(-1)!.isIntersecting));
    observer.observe(box.current!);
    return () => observer.disconnect();
  }, []);
  return (
    <div ref={box} className="plot-box">
      {inView && children}
    </div>
  );
}
