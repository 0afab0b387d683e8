// Holds the user's choices to what each option can be.
import { BadData, type DataOptions } from './source.ts';

/** What the option is called in a message, what it must be, and the test of that. */
type Rule = [name: string, expected: string, accepts: (value: unknown) => boolean];

const oneOf = (name: string, ...values: string[]): Rule => [
  name,
  values.join(' or '),
  (value) => values.includes(value as string),
];

const whole = (name: string, least: number, most: number): Rule => [
  name,
  `a whole number from ${least} to ${most.toLocaleString('en')}`,
  (value) => typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most,
];

const text = (name: string): Rule => [name, 'some text', (value) => typeof value === 'string' && value !== ''];

function isEncoding(value: unknown): boolean {
  try {
    return Boolean(new TextDecoder(value as string).encoding);
  } catch {
    return false;
  }
}

const RULES: Record<keyof DataOptions, Rule> = {
  validationShare: [
    'validation share',
    'at least 0 and less than 1',
    (value) => typeof value === 'number' && value >= 0 && value < 1,
  ],
  splitSeed: whole('seed of the split', 0, 2 ** 32 - 1),
  task: oneOf('task', 'classification', 'regression'),
  label: text('label'),
  columns: [
    'type of each column',
    'number, category, date or skip',
    (value) =>
      typeof value === 'object' &&
      value !== null &&
      Object.values(value).every((type) => ['number', 'category', 'date', 'skip'].includes(type)),
  ],
  decimal: oneOf('decimal mark', 'point', 'comma'),
  dateOrder: oneOf('order of dates', 'dmy', 'mdy'),
  header: oneOf('choice of a header', 'yes', 'no'),
  delimiter: text('delimiter'),
  encoding: ['encoding', 'a known one, such as utf-8 or windows-1252', isEncoding],
  sheet: text('sheet'),
  imageSize: whole('image size', 1, 1024),
  context: whole('context', 1, 4096),
};

export function checkOptions(file: string, options: DataOptions): void {
  for (const [option, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(RULES, option)) throw new BadData(file, `There is no option "${option}".`);
    const [name, expected, accepts] = RULES[option as keyof DataOptions];
    const found = typeof value === 'number' ? value : JSON.stringify(value);
    if (!accepts(value)) throw new BadData(file, `The ${name} must be ${expected}, but is ${found}.`);
  }
}
