import { Command, Gauge, Moon, Sun } from 'lucide-react';
import type { ReactNode } from 'react';
import { PALETTE } from '../commands/all.ts';
import { buttonOf } from '../commands/command.ts';
import { trainingCommands } from '../commands/training.ts';
import { openFile, RECIPES, useDrafts } from '../state/drafts.ts';
import { prefer } from '../state/preferences.ts';
import { useRuns } from '../state/runs.ts';
import { useTraining } from '../state/training.ts';
import { useTheme } from '../theme.ts';
import { TransferMenu } from '../transfer/TransferMenu.tsx';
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
        <optgroup label="Your files">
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
  const { dark } = useTheme();
  const otherTheme = dark ? 'light' : 'dark';
  return (
    <header className="toolbar">
      <h1>
        <img src={`${import.meta.env.BASE_URL}icon.svg`} alt="" width={24} height={24} />
        <span>Lockstep</span>
      </h1>
      <RecipePicker />
      <TransferMenu />
      <div className="commands" role="group" aria-label="Training">
        {trainingCommands().map(({ icon: Icon, ...command }) => (
          <button key={command.label} className={command.primary ? 'button primary' : 'button'} {...buttonOf(command)}>
            {Icon && <Icon size={14} />}
            {command.label}
          </button>
        ))}
      </div>
      {record && <Progress record={record} active={active} />}
      {record?.device && record.settings && <DeviceChip device={record.device} replicas={record.settings.replicas} />}
      <div className="toolbar-icons">
        <button className="icon-button" aria-label={PALETTE.label} {...buttonOf(PALETTE)}>
          <Command size={15} />
        </button>
        <button
          className="icon-button"
          aria-label={`Use the ${otherTheme} theme`}
          title={`Use the ${otherTheme} theme`}
          onClick={() => prefer({ theme: otherTheme })}
        >
          {dark ? <Sun size={16} /> : <Moon size={16} />}
        </button>
        {/* In a tab of its own, since leaving this one would end a run. */}
        <a
          className="icon-button"
          href="benchmark.html"
          target="_blank"
          aria-label="Benchmark"
          title="Benchmark this machine"
        >
          <Gauge size={16} />
        </a>
      </div>
    </header>
  );
}
