import { lazy, type ReactNode } from 'react';
import type { Version } from '../../runs/versions.ts';
import { Lazily } from '../Lazily.tsx';
import './diff.css';
import { codeOf, differingSettings } from './differences.ts';

const CodeDiff = lazy(() => import('./CodeDiff.tsx'));

/** The one view of what changed, from a run to another or across an edit. */
export function VersionDiff({ before, after }: { before: Version; after: Version }): ReactNode {
  const settings = differingSettings([before, after]);
  const [original, modified] = [codeOf(before), codeOf(after)];
  return (
    <div className="version-diff">
      <ul aria-label="Changed settings">
        {settings.length === 0 && <li className="hint">The settings are the same.</li>}
        {settings.map(({ name, values: [from, to] }) => (
          <li key={name} className="changed-setting">
            {name} <del>{from}</del> → <ins>{to}</ins>
          </li>
        ))}
      </ul>
      {original === modified ? (
        <p className="hint">The code is the same.</p>
      ) : (
        <Lazily what="the diff">
          <CodeDiff original={original} modified={modified} />
        </Lazily>
      )}
    </div>
  );
}
