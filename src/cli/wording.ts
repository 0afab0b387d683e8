// A run's figures, in words for a person.
import { describeCarryOver, type RunEvent, type Summary } from '../worker/protocol.ts';

type EventOf<Type> = Extract<RunEvent, { type: Type }>;

export const rounded = (value: number): string => String(Number(value.toPrecision(4)));

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

export function duration(ms: number): string {
  const seconds = Math.ceil(ms / 1000);
  if (seconds < 60) return `${seconds} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes} min ${seconds % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Text from hooks or from a file must not steer the terminal. */
export const plain = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, ' ');

export const editText = ({ step, carried }: EventOf<'edited'>): string =>
  `Edited after step ${step}. ${plain(describeCarryOver(carried))}`;

export function startText({ step, parameters, settings, device }: EventOf<'started'>): string {
  const what = `${counted(parameters, 'parameter')} on ${device.name} (${device.detail})`;
  const how = `${counted(settings.replicas, 'replica')}, batch size ${settings.batchSize}`;
  return [`Training ${what}, ${how}${step > 0 ? `, from step ${step}` : ''}.`, device.reason]
    .filter(Boolean)
    .join('\n');
}

export function validationText({ epoch, step, loss, accuracy, examples, metrics = {} }: EventOf<'validation'>): string {
  const scores = `validation loss ${rounded(loss)}${accuracy === null ? '' : `, accuracy ${accuracy.toFixed(4)}`}`;
  // A name is the user's text, and must not steer the terminal.
  const own = Object.entries(metrics).map(([name, value]) => `, ${name.replace(/\p{Cc}/gu, ' ')} ${rounded(value)}`);
  return `Epoch ${epoch}, step ${step}: ${scores}${own.join('')} on ${counted(examples, 'example')}`;
}

export function summaryText({ stopped, summary }: EventOf<'done'>, lastLoss: number | undefined): string {
  const ms = (value: Summary['msPerStep']): string | undefined => (value === null ? undefined : `${rounded(value)} ms`);
  const rows = Object.entries({
    'last loss': lastLoss === undefined ? undefined : rounded(lastLoss),
    'time per step': ms(summary.msPerStep),
    'first step': ms(summary.firstStepMs),
    'fallback ops': summary.fallbackOps.join(', ') || 'none',
    'weights SHA-256': summary.weightsSha256,
  });
  return [
    `${stopped ? 'Stopped' : 'Finished'} after ${counted(summary.steps, 'step')} on ${summary.device}.`,
    ...rows.flatMap(([name, value]) => (value === undefined ? [] : `  ${name.padEnd(17)}${value}`)),
  ].join('\n');
}
