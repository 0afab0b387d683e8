import { CornerDownRight, ListChecks } from 'lucide-react';
import { Popover } from 'radix-ui';
import { memo, useState, type ReactNode } from 'react';
import type { RunRecord } from '../../runs/format.ts';
import { useStatus } from '../state/status.ts';
import { count, counted, measure, percent, runName } from '../wording.ts';
import { byFamily, withoutRun, withRuns, type Choice } from './choice.ts';

interface Props {
  records: RunRecord[];
  choice: Choice;
  onChoose(choice: Choice): void;
}

const Facts = memo(function Facts({ record }: { record: RunRecord }): ReactNode {
  const { word } = useStatus(record);
  const { step, validation, parent, note } = record;
  const score =
    validation && (validation.accuracy === null ? measure(validation.loss, 3) : percent(validation.accuracy));
  const facts = [word, counted(step, 'step'), score, parent && `forked at ${count(parent.step)}`, note];
  return <small>{facts.filter(Boolean).join(' · ')}</small>;
});

function List({ records, choice, onChoose }: Props): ReactNode {
  const [query, setQuery] = useState('');
  const words = query.toLowerCase().split(/\s+/);
  const found = records.filter((record) => {
    const text = [runName(record), record.file, `#${record.number}`, record.note].join(' ').toLowerCase();
    return words.every((word) => text.includes(word));
  });
  const add = (runs: RunRecord[]): void =>
    onChoose(
      withRuns(
        choice,
        runs.map(({ id }) => id),
      ),
    );

  function row({ record, depth }: { record: RunRecord; depth: number }): ReactNode {
    const [name, chosen] = [runName(record), choice.includes(record.id)];
    const parent = record.parent && records.find(({ id }) => id === record.parent?.id);
    return (
      <li key={record.id} style={{ paddingLeft: 14 * Math.min(depth, 4) }}>
        <label>
          <input
            type="checkbox"
            aria-label={name}
            checked={chosen}
            onChange={() => (chosen ? onChoose(withoutRun(choice, record.id)) : add([record]))}
          />
          {depth > 0 && <CornerDownRight size={12} aria-hidden />}
          <span title={name}>
            {name}
            <Facts record={record} />
          </span>
        </label>
        {parent && (
          <button
            className="text-button"
            aria-label={`Add ${name} with its parent`}
            title={`Add it and ${runName(parent)}`}
            onClick={() => add([parent, record])}
          >
            With parent
          </button>
        )}
      </li>
    );
  }

  return (
    <>
      <div className="picker-bar">
        <input
          type="search"
          aria-label="Find runs"
          placeholder="Find by name or note"
          value={query}
          onChange={({ target }) => setQuery(target.value)}
        />
        <button className="text-button" onClick={() => add(found.toReversed())}>
          Add all {count(found.length)}
        </button>
        <button className="text-button" onClick={() => onChoose([])}>
          Clear
        </button>
      </div>
      {found.length === 0 && <p className="placeholder">No run has these words in its name or note.</p>}
      <ul>{byFamily(found).map(row)}</ul>
    </>
  );
}

export function RunPicker(props: Props): ReactNode {
  return (
    <Popover.Root>
      <Popover.Trigger className="button">
        <ListChecks size={14} /> Choose runs
      </Popover.Trigger>
      <Popover.Portal>
        <Popover.Content
          className="run-picker"
          aria-label="Runs to compare"
          side="left"
          align="start"
          sideOffset={6}
          collisionPadding={10}
        >
          <List {...props} />
        </Popover.Content>
      </Popover.Portal>
    </Popover.Root>
  );
}
