import { Dialog } from 'radix-ui';
import type { ReactNode } from 'react';
import type { RunRecord } from '../../runs/format.ts';
import { Modal } from '../Modal.tsx';
import { annotateRun } from '../state/run-actions.ts';
import { runName } from '../wording.ts';

const LONGEST_NAME = 200;
const LONGEST_NOTE = 10_000;

export function NameDialog({ record, onClose }: { record: RunRecord; onClose(): void }): ReactNode {
  function save(form: FormData): void {
    // Only what was changed here is written, since another tab may have changed the rest.
    const typed = (['name', 'note'] as const).map(
      (field) => [field, String(form.get(field)).trim() || undefined] as const,
    );
    void annotateRun(record, Object.fromEntries(typed.filter(([field, text]) => text !== record[field])));
    onClose();
  }

  return (
    <Modal onClose={onClose}>
      <form className="dialog" action={save}>
        <Dialog.Title>Name and note</Dialog.Title>
        <label>
          Name
          <input
            name="name"
            autoComplete="off"
            maxLength={LONGEST_NAME}
            defaultValue={record.name}
            placeholder={runName({ ...record, name: undefined })}
          />
        </label>
        <label>
          Note
          <textarea name="note" rows={5} maxLength={LONGEST_NOTE} defaultValue={record.note} />
        </label>
        <div className="dialog-buttons">
          <Dialog.Close className="button">Cancel</Dialog.Close>
          <button className="button primary">Save</button>
        </div>
      </form>
    </Modal>
  );
}
