import type { ReactNode } from 'react';
import { showLine } from '../state/pointing.ts';

/** Leads to a line of `source`. Without a line it is plain text. */
export function LineLink({
  source,
  line,
  children,
}: {
  source: string;
  line?: number;
  children: ReactNode;
}): ReactNode {
  if (!line) return <span>{children}</span>;
  return (
    <button
      className="link"
      onClick={(event) => {
        event.stopPropagation();
        showLine(source, line);
      }}
    >
      {children}
    </button>
  );
}
