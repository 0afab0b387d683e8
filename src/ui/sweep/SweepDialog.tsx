import { X } from 'lucide-react';
import { Dialog } from 'radix-ui';
import { useState, type ReactNode } from 'react';
import { DEFAULT_SETTINGS, type Settings } from '../../worker/protocol.ts';
import { Modal } from '../Modal.tsx';
import { FIELDS } from '../sidebar/fields.ts';
import { showDialog } from '../state/dialog.ts';
import { useDrafts } from '../state/drafts.ts';
import { counted } from '../wording.ts';
import { combinations } from './plan.ts';
import { startSweep, useSweep } from './queue.ts';
import './sweep.css';

interface Row {
  name: keyof Settings;
  text: string;
}

const SUGGESTED: Partial<Record<keyof Settings, string>> = {
  lr: '1e-4, 1e-3, 1e-2',
  batchSize: '32, 64, 128',
  epochs: '1, 2, 4',
  validateEvery: '100, 500',
  replicas: '1, 2, 4',
  seed: '0, 1, 2',
};

function rowFor(name: keyof Settings): Row {
  const choices =
    typeof DEFAULT_SETTINGS[name] === 'boolean'
      ? ['true', 'false']
      : FIELDS.find((field) => field.name === name)?.choices;
  return { name, text: SUGGESTED[name] ?? choices?.join(', ') ?? '' };
}

export function SweepDialog(): ReactNode {
  const file = useDrafts((state) => state.file);
  const waiting = useSweep(({ sweep }) => sweep?.entries.filter(({ done }) => !done).length ?? 0);
  const [rows, setRows] = useState([rowFor('lr')]);
  const planned = combinations(rows);
  const problem = typeof planned === 'string' ? planned : undefined;
  const unused = FIELDS.find(({ name }) => rows.every((row) => row.name !== name));

  function start(): void {
    if (typeof planned === 'string') return;
    showDialog();
    void startSweep(planned);
  }

  return (
    <Modal onClose={() => showDialog()}>
      <form className="dialog wide sweep-dialog" onSubmit={(event) => (event.preventDefault(), start())}>
        <Dialog.Title>Sweep {file}.ts</Dialog.Title>
        <p>
          Each value gets a run, or each combination if there are several settings. The runs train in turn, and are
          compared as they go.
        </p>
        {rows.map(({ name, text }, at) => (
          <div key={at} className="sweep-row">
            <select
              aria-label={`Setting ${at + 1}`}
              value={name}
              onChange={({ target }) => setRows(rows.with(at, rowFor(target.value as keyof Settings)))}
            >
              {FIELDS.map((field) => (
                <option key={field.name} value={field.name}>
                  {field.label}
                </option>
              ))}
            </select>
            <input
              aria-label={`Values of ${name}`}
              autoComplete="off"
              spellCheck={false}
              value={text}
              onChange={({ target }) => setRows(rows.with(at, { name, text: target.value }))}
            />
            {rows.length > 1 && (
              <button
                type="button"
                className="icon-button"
                aria-label={`Leave out ${name}`}
                onClick={() => setRows(rows.toSpliced(at, 1))}
              >
                <X size={14} />
              </button>
            )}
          </div>
        ))}
        {unused && (
          <button type="button" className="link" onClick={() => setRows([...rows, rowFor(unused.name)])}>
            Add a setting
          </button>
        )}
        <div aria-live="polite">
          {(problem ?? waiting > 0) && (
            <div className="remarks">
              {problem ?? `This takes the place of the sweep that has ${counted(waiting, 'run')} left.`}
            </div>
          )}
        </div>
        <div className="dialog-buttons">
          <Dialog.Close className="button">Cancel</Dialog.Close>
          <button className="button primary" aria-disabled={problem !== undefined}>
            Queue {problem ? 'the runs' : counted(planned.length, 'run')}
          </button>
        </div>
      </form>
    </Modal>
  );
}
