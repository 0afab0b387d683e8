// A profile in the words that the page, the command line and the trace share.
import type { ProfiledKernel, ProfiledOp, StepProfile } from './reports.ts';

const threeDigits = (value: number): string => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));

export const describeTime = (ms: number): string =>
  ms >= 1 ? `${threeDigits(ms)} ms` : `${ms >= 0.01 ? threeDigits(1000 * ms) : (1000 * ms).toFixed(1)} µs`;

export const describeRate = (gflops: number | null): string =>
  gflops === null ? '–' : gflops.toFixed(gflops >= 10 ? 1 : 2);

export function describeAmount(value: number, unit: 'B' | 'FLOP'): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, value * 1.0005)) / 3));
  return power === 0 ? `${value} ${unit}` : `${threeDigits(value / 1000 ** power)} ${' kMGT'[power]}${unit}`;
}

export const titleOf = ({ name, part, fallback }: ProfiledKernel): string =>
  fallback ? `${name} (fallback)` : part ? `${name} (${part})` : name;

/** The main op first, then each other op once. */
export const opNamesOf = ({ name, ops }: ProfiledKernel): string[] => [...new Set([name, ...ops.map(({ op }) => op)])];

export const describeSource = ({ layer, hook, line, gradientOf }: ProfiledOp): string =>
  [layer ?? hook, line && `line ${line}`, gradientOf && 'backward'].filter(Boolean).join(', ');

/** One op for each place in the hooks, that of the main op first. */
export function sourcesOf({ name, ops }: ProfiledKernel): ProfiledOp[] {
  const ordered = [...ops.filter(({ op }) => op === name), ...ops].filter(describeSource);
  return [...new Map(ordered.map((op) => [describeSource(op), op])).values()];
}

const CLOCKS: Record<StepProfile['clock'], string> = {
  host: 'Each kernel ran alone, in order, and its time includes the waking of the other threads.',
  timestamps: 'Each kernel ran in a pass of its own, between two of the GPU’s timestamps.',
  waits: 'This adapter has no timestamps, so each kernel was submitted alone and waited for. Short times are rough.',
};

export const describeMethod = ({ rounds, clock }: StepProfile): string =>
  `Times are means of ${rounds.toLocaleString('en')} rounds. ${CLOCKS[clock]}`;

export function describeSubject({ step, device, settings, examples }: StepProfile): string {
  const replicas = `${settings.replicas} replica${settings.replicas === 1 ? '' : 's'}`;
  return `Step ${step.toLocaleString('en')} on ${device.name} (${device.detail}), ${replicas}, batch size ${examples}`;
}
