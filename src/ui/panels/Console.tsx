import { useLayoutEffect, useRef, type ReactNode } from 'react';
import type { ConsoleLine } from '../../runs/format.ts';
import { useRuns } from '../state/runs.ts';
import './panels.css';

const PREFIXES: Record<ConsoleLine['level'], string> = { info: '', warning: 'Warning: ', error: 'Error: ' };

/** The browser lays out only the paragraphs in view. */
const PARAGRAPH_LINES = 25;

/** Joins neighbours of one level, so that hundreds of lines are a few elements. */
function paragraphs(lines: ConsoleLine[]): (ConsoleLine & { lines: number })[] {
  const joined: ReturnType<typeof paragraphs> = [];
  for (const { level, text } of lines) {
    const [last, line] = [joined.at(-1), PREFIXES[level] + text];
    if (last?.level !== level || last.lines === PARAGRAPH_LINES) joined.push({ level, text: line, lines: 1 });
    else Object.assign(last, { text: `${last.text}\n${line}`, lines: last.lines + 1 });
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
        {paragraphs(open?.console ?? []).map(({ level, text, lines }, index) => (
          <pre key={index} data-level={level} style={{ containIntrinsicHeight: `${lines}lh` }}>
            {text}
          </pre>
        ))}
      </div>
    </section>
  );
}
