import type { ReactNode } from 'react';
import { Swatch } from '../charts/Swatch.tsx';
import { runName } from '../wording.ts';
import type { Entrant } from './choice.ts';

export function RunLabel({ history, letter, look }: Entrant): ReactNode {
  const name = runName(history.record);
  return (
    <span className="run-label" title={name}>
      <Swatch look={look} />
      <b>{letter}</b> <bdi>{name}</bdi>
    </span>
  );
}
