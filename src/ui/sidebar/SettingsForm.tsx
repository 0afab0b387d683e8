import { useEffect, useState, type ReactNode } from 'react';
import type { Settings } from '../../worker/protocol.ts';
import { runDrawn } from '../arrival.ts';
import { SWEEP } from '../commands/all.ts';
import { buttonOf } from '../commands/command.ts';
import { draftSource, useDrafts } from '../state/drafts.ts';
import { useRuns } from '../state/runs.ts';
import { FIELDS } from './fields.ts';
import type { FileSettings } from './file-settings.ts';
import { SettingField } from './SettingField.tsx';

/** The settings in the file's text. They hold while a half-typed edit does not parse. */
function useFileSettings(source: string): FileSettings | undefined {
  const [settings, setSettings] = useState<FileSettings>();
  useEffect(() => {
    let current = true;
    void runDrawn
      .then(() => import('./file-settings.ts'))
      .then(({ readFileSettings }) => {
        const read = current ? readFileSettings(source) : undefined;
        if (read) setSettings(read);
      });
    return () => {
      current = false;
    };
  }, [source]);
  return settings;
}

function Fields(): ReactNode {
  const source = useDrafts(draftSource);
  const written = useFileSettings(source);
  const ran = useRuns(({ open }) => (open?.record.source === source ? open.record.settings : undefined));
  const ranWith = useRuns(({ open }) => open?.record.overrides);
  const computed = (name: keyof Settings): Settings[keyof Settings] | undefined =>
    ranWith?.[name] === undefined ? ran?.[name] : undefined;
  return FIELDS.map((field) => (
    <SettingField key={field.name} {...field} own={written?.[field.name] ?? computed(field.name)} />
  ));
}

export function SettingsForm(): ReactNode {
  const file = useDrafts((state) => state.file);
  return (
    <form className="settings" aria-labelledby="settings-heading" onSubmit={(event) => event.preventDefault()}>
      <header>
        <h2 id="settings-heading" className="pane-heading">
          Settings
        </h2>
        <button type="button" className="text-button" {...buttonOf(SWEEP)}>
          {SWEEP.label}
        </button>
      </header>
      <Fields key={file} />
    </form>
  );
}
