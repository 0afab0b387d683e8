// The settings, as the form and a sweep offer them.
import { DEVICE_CHOICES, NON_FINITE_CHOICES, PRECISION_CHOICES, type Settings } from '../../worker/protocol.ts';

export interface Field {
  name: keyof Settings;
  label: string;
  help?: string;
  choices?: readonly string[];
}

export const FIELDS: Field[] = [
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
