// A long list, a page at a time, so that thousands of columns or classes cost no more to draw than ten.
import { ChevronLeft, ChevronRight } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { count } from './wording.ts';

export function usePages<Item>(items: Item[], size: number, noun: string): { shown: Item[]; pager: ReactNode } {
  const [wanted, turnTo] = useState(0);
  const pages = Math.max(1, Math.ceil(items.length / size));
  const page = Math.min(wanted, pages - 1);
  const shown = items.slice(page * size, (page + 1) * size);
  const pager = pages > 1 && (
    <span className="pager">
      <button
        className="icon-button"
        aria-label={`Previous ${noun}`}
        onClick={() => turnTo((page + pages - 1) % pages)}
      >
        <ChevronLeft size={14} />
      </button>
      {count(page * size + 1)}–{count(page * size + shown.length)} of {count(items.length)} {noun}
      <button className="icon-button" aria-label={`Next ${noun}`} onClick={() => turnTo((page + 1) % pages)}>
        <ChevronRight size={14} />
      </button>
    </span>
  );
  return { shown, pager };
}

/** Pages, with a field that narrows them by name where there are several. */
export function useSearchedPages<Item extends { name: string }>(
  items: Item[],
  size: number,
  noun: string,
): ReturnType<typeof usePages<Item>> {
  const [sought, seek] = useState('');
  const long = items.length > size;
  const part = long ? sought.trim().toLowerCase() : '';
  const found = part ? items.filter(({ name }) => name.toLowerCase().includes(part)) : items;
  const { shown, pager } = usePages(found, size, noun);
  const tools = long && (
    <>
      {found.length === 0 ? <span className="hint">None has that name.</span> : pager}
      <input
        type="search"
        placeholder="Find"
        aria-label={`Find ${noun}`}
        value={sought}
        onChange={({ target }) => seek(target.value)}
      />
    </>
  );
  return { shown, pager: tools };
}
