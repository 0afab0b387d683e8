import { ShieldAlert } from 'lucide-react';
import type { ReactNode } from 'react';

interface Props {
  /** How many different texts the trust covers. */
  versions?: number;
  onTrust(): void;
}

export function ConsentBanner({ versions = 1, onTrust }: Props): ReactNode {
  return (
    <section className="consent" aria-label="Code from outside">
      <ShieldAlert size={16} />
      <p>
        <b>This code came in a file or a link, and has not run.</b> It could read or delete your runs, and send them
        elsewhere. Read it first.
        {versions > 1 && ` It has ${versions} versions, and a fork can run any of them.`}
      </p>
      <button className="button" onClick={onTrust}>
        Trust this code
      </button>
    </section>
  );
}
