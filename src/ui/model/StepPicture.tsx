import { Check, Plus } from 'lucide-react';
import { useMemo, type ReactNode } from 'react';
import { editSource } from '../state/drafts.ts';
import { warn } from '../state/notices.ts';
import { showLine } from '../state/pointing.ts';
import { hookLines, withHook } from './file-hooks.ts';
import { STAGES, type HookSlot } from './stages.ts';

function Hook({ slot, source, line }: { slot: HookSlot; source: string; line?: number | null }): ReactNode {
  const { name, about, required } = slot;
  function visit(): void {
    if (line) return showLine(source, line, true);
    const edited = line === null ? withHook(source, slot) : undefined;
    if (!edited)
      return warn(
        'action',
        `${name} was not added. That needs a file that parses, and whose defineHooks({ … }) lists its hooks.`,
      );
    editSource(edited);
    showLine(edited, hookLines(edited)!(name)!, true);
  }
  const whose = line ? `yours, on line ${line}` : line === null ? (required ? 'missing' : 'default') : 'unknown';
  return (
    <button
      className="hook"
      data-whose={line ? 'yours' : whose}
      aria-label={`${name}: ${whose}`}
      title={`${about}\n${line ? `Click to go to line ${line}.` : 'Click to add it to your file.'}`}
      onClick={visit}
    >
      {line ? <Check size={12} /> : <Plus size={12} />}
      {name}
    </button>
  );
}

/** Every hook, in the order in which the loop comes to it. */
export function StepPicture({ source }: { source: string }): ReactNode {
  const lineOf = useMemo(() => hookLines(source), [source]);
  return (
    <figure className="card step-picture" aria-label="The step">
      <figcaption>
        <h3>The step</h3>
        <span className="reading">✓ is yours, and a click goes to it. + adds the default to your file.</span>
      </figcaption>
      {STAGES.map(({ title, when, traced, items }) => (
        <section key={title} data-traced={traced}>
          <h4>
            {title} <small>{traced ? `${when}, compiled` : when}</small>
          </h4>
          <ol>
            {items.map((item) =>
              typeof item === 'string' ? (
                <li key={item}>{item}</li>
              ) : (
                <li key={item.name}>
                  <Hook slot={item} source={source} line={lineOf?.(item.name)} />
                </li>
              ),
            )}
          </ol>
        </section>
      ))}
    </figure>
  );
}
