import { Gauge } from 'lucide-react';
import type { ReactNode } from 'react';
import { openFile, RECIPES, useDrafts } from '../state/drafts.ts';
import { useRuns } from '../state/runs.ts';
import { useTraining } from '../state/training.ts';
import { TransferMenu } from '../transfer/TransferMenu.tsx';
import { COMMANDS, MODIFIER, situation } from './commands.ts';
import { DeviceChip } from './DeviceChip.tsx';
import { Progress } from './Progress.tsx';
import './toolbar.css';

function RecipePicker(): ReactNode {
  const file = useDrafts((state) => state.file);
  const drafts = useDrafts((state) => state.drafts);
  const edited = (name: string): boolean => drafts.get(name)?.source !== undefined;
  const copies = [...drafts.keys()].filter((name) => !RECIPES.has(name) && edited(name)).sort();
  return (
    <select
      className="recipe-picker"
      aria-label="Recipe"
      value={file}
      onChange={(event) => openFile(event.target.value)}
    >
      <optgroup label="Recipes">
        {[...RECIPES.keys()].map((name) => (
          <option key={name} value={name}>
            {edited(name) ? `${name} (edited)` : name}
          </option>
        ))}
      </optgroup>
      {copies.length > 0 && (
        <optgroup label="Your copies">
          {copies.map((name) => (
            <option key={name}>{name}</option>
          ))}
        </optgroup>
      )}
    </select>
  );
}

export function Toolbar(): ReactNode {
  const active = useTraining((state) => state.active);
  const { open } = useRuns();
  const record = active?.record ?? open?.record;
  const now = situation();
  return (
    <header className="toolbar">
      <h1>
        <img src={`${import.meta.env.BASE_URL}icon.svg`} alt="" width={24} height={24} />
        Lockstep
      </h1>
      <RecipePicker />
      <TransferMenu />
      <div className="commands" role="group" aria-label="Training">
        {COMMANDS.map(({ label, icon: Icon, help, key, primary, enabled, perform }) => (
          // A button that is `disabled` drops the keyboard's focus, and each of these turns off when it is pressed.
          <button
            key={label}
            className={primary?.(now) ? 'button primary' : 'button'}
            title={key ? `${help} (${MODIFIER}+${key})` : help}
            aria-keyshortcuts={key && `Control+${key} Meta+${key}`}
            aria-disabled={!enabled(now)}
            onClick={() => enabled(situation()) && perform(situation())}
          >
            <Icon size={14} />
            {label}
          </button>
        ))}
      </div>
      {record && <Progress record={record} stepsPerSecond={active?.stepsPerSecond} />}
      {record?.device && record.settings && <DeviceChip device={record.device} replicas={record.settings.replicas} />}
      {/* In a tab of its own, since leaving this one would end a run. */}
      <a
        className="icon-button benchmark-link"
        href="benchmark.html"
        target="_blank"
        aria-label="Benchmark"
        title="Benchmark this machine"
      >
        <Gauge size={16} />
      </a>
    </header>
  );
}
