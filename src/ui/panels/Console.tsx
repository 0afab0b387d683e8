import { useLayoutEffect, useRef, type ReactNode } from 'react';
import type { ConsoleLine } from '../../runs/format.ts';
import { useRuns } from '../state/runs.ts';
import './panels.css';

const PREFIXES: Record<ConsoleLine['level'], string> = { info: '', warning: 'Warning: ', error: 'Error: ' };

/** Joins neighbours of one level, so that hundreds of lines are a few elements. */
function paragraphs(lines: ConsoleLine[]): ConsoleLine[] {
  const joined: ConsoleLine[] = [];
  for (const { level, text } of lines) {
    const last = joined.at(-1);
    if (last?.level === level) last.text += `\n${PREFIXES[level]}${text}`;
    else joined.push({ level, text: PREFIXES[level] + text });
  }
  return joined;
}

export function Console(): ReactNode {
  const open = useRuns((runs) => runs.open);
  const scroller = useRef<HTMLDivElement>(null);
  const following = useRef(true);
  const id = open?.record.id;

  useLayoutEffect(() => {
    following.current = true;
  }, [id]);
  useLayoutEffect(() => {
    if (open && following.current) scroller.current?.scrollTo({ top: scroller.current.scrollHeight });
  }, [open]);

  return (
    <section className="console">
      <h2 id="console-heading" className="pane-heading">
        Console
      </h2>
      <div
        ref={scroller}
        role="log"
        aria-labelledby="console-heading"
        aria-live="off"
        tabIndex={0}
        onScroll={({ currentTarget: box }) =>
          (following.current = box.scrollHeight - box.scrollTop - box.clientHeight < 24)
        }
      >
        {!open?.console.length && <p className="hint">What your hooks print appears here.</p>}
        {paragraphs(open?.console ?? []).map(({ level, text }, index) => (
          <pre key={index} data-level={level}>
            {text}
          </pre>
        ))}
      </div>
    </section>
  );
}
