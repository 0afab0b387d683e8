import type { ReactNode } from 'react';

/** Stands in for what has not come yet, or says why it will not. */
export function Waiting({ problem, children }: { problem?: string; children?: ReactNode }): ReactNode {
  if (problem) {
    return (
      <p className="placeholder problem" role="alert">
        {problem}
      </p>
    );
  }
  return (
    <p className="placeholder">
      <label>
        {children ?? 'Loading…'}
        <progress />
      </label>
    </p>
  );
}
