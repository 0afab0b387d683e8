import { useState, type ReactNode } from 'react';
import { versionBefore, type Version } from '../../runs/versions.ts';
import { count, runName } from '../wording.ts';
import type { Entrant } from './choice.ts';
import { VersionDiff } from './VersionDiff.tsx';

interface Option {
  key: string;
  label: string;
  version: Version;
}

/** A run's newest version, and then those that its edits replaced. */
function optionsOf({ history: { record }, letter }: Entrant): Option[] {
  const name = `${letter}: ${runName(record)}`;
  const earlier = (record.edits ?? []).map(({ step, before }, index) => ({
    key: `${record.id} ${index}`,
    label: `${name}, before edit ${index + 1} (step ${count(step)})`,
    version: before,
  }));
  return [{ key: record.id, label: name, version: versionBefore(record, Infinity) }, ...earlier];
}

export function CodeView({ entrants }: { entrants: Entrant[] }): ReactNode {
  const [keys, setKeys] = useState<{ From?: string; To?: string }>({});
  const byRun = entrants.map(optionsOf);
  const options = byRun.flat();
  if (options.length < 2) return <p className="placeholder">Choose a second run, to see how the two differ.</p>;

  const [first, second] = byRun.length > 1 ? [byRun[0][0], byRun[1][0]] : [options[1], options[0]];
  const from = options.find(({ key }) => key === keys.From) ?? first;
  const to = options.find(({ key }) => key === keys.To) ?? second;
  const side = (name: keyof typeof keys, sign: string, chosen: Option): ReactNode => (
    <label>
      {name} ({sign})
      <select
        aria-label={name}
        value={chosen.key}
        onChange={({ target }) => setKeys({ ...keys, [name]: target.value })}
      >
        {options.map(({ key, label }) => (
          <option key={key} value={key}>
            {label}
          </option>
        ))}
      </select>
    </label>
  );
  return (
    <>
      <div className="compare-controls">
        {side('From', '−', from)}
        {side('To', '+', to)}
      </div>
      <VersionDiff before={from.version} after={to.version} />
    </>
  );
}
