import { useEffect, useState, type ReactNode } from 'react';
import { DEVICE_CHOICES, NON_FINITE_CHOICES, PRECISION_CHOICES, type Settings } from '../../worker/protocol.ts';
import { runDrawn } from '../arrival.ts';
import { draftSource, useDrafts } from '../state/drafts.ts';
import { useRuns } from '../state/runs.ts';
import type { FileSettings } from './file-settings.ts';
import { SettingField, type Field } from './SettingField.tsx';

const FIELDS: Field[] = [
  { name: 'batchSize', label: 'Batch size' },
  { name: 'lr', label: 'Learning rate' },
  { name: 'epochs', label: 'Epochs' },
  { name: 'validateEvery', label: 'Validate every', help: 'Steps between validations. 0 validates after each epoch.' },
  { name: 'replicas', label: 'Replicas' },
  { name: 'seed', label: 'Seed' },
  { name: 'device', label: 'Device', choices: DEVICE_CHOICES },
  {
    name: 'precision',
    label: 'Precision',
    help: 'mixed keeps activations and their gradients as float16, and scales the loss.',
    choices: PRECISION_CHOICES,
  },
  {
    name: 'onNonFinite',
    label: 'On NaN or ∞',
    help: 'continue takes such a step, skip leaves the weights as they were, and pause halts before it.',
    choices: NON_FINITE_CHOICES,
  },
  { name: 'shuffle', label: 'Shuffle' },
  { name: 'dropRemainder', label: 'Drop a short last batch' },
];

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
      <h2 id="settings-heading" className="pane-heading">
        Settings <small>to run or apply</small>
      </h2>
      <Fields key={file} />
    </form>
  );
}
