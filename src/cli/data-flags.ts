// The flags that say how data is read. src/ingest checks their values, as it does the page's.
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { DataOptions } from '../ingest/source.ts';
import { CommandError, EXIT } from './exit.ts';
import { numberOrText } from './flags.ts';

type Flag = [argument: string, help: string, parse?: (text: string, earlier: never) => unknown];

function columnType(text: string, earlier: DataOptions['columns']): object {
  const at = text.lastIndexOf('=');
  if (at < 0) throw new InvalidArgumentError('It must be a name and a type, as in zip=category.');
  return { ...earlier, [text.slice(0, at)]: text.slice(at + 1).trim() };
}

const FLAGS: Record<keyof DataOptions, Flag> = {
  label: ['column', 'the column to predict; by default the last'],
  task: ['name', 'classification or regression; by default it is inferred'],
  columns: ['name=type', "a column's type: number, category, date or skip; may be repeated", columnType],
  validationShare: ['x', 'the share of the examples to hold out; by default 0.2', numberOrText],
  splitSeed: ['n', 'the seed of that split', numberOrText],
  decimal: ['mark', 'point or comma'],
  dateOrder: ['order', 'dmy or mdy'],
  header: ['answer', "whether a table's first row names its columns: yes or no"],
  delimiter: ['character', 'what stands between cells; \\t is a tab', (text) => (text === '\\t' ? '\t' : text)],
  encoding: ['name', 'such as utf-8 or windows-1250'],
  sheet: ['name', 'the sheet of a workbook'],
  imageSize: ['n', 'the side of the square that images are brought to', numberOrText],
  context: ['n', 'the characters of a text in one example', numberOrText],
};

const NAMES = Object.keys(FLAGS) as (keyof DataOptions)[];

export const flagOf = (option: keyof DataOptions): string =>
  `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** Those that say how a table is spelt, and not what is made of it. */
export const SPELLING: typeof NAMES = ['decimal', 'dateOrder', 'header', 'delimiter', 'encoding', 'sheet'];

export function addDataFlags(command: Command, names = NAMES): Command {
  for (const name of names) {
    const [argument, help, parse] = FLAGS[name];
    const option = new Option(`${flagOf(name)} <${argument}>`, help).helpGroup('How the data is read:');
    command.addOption(parse ? option.argParser(parse as (text: string, earlier: unknown) => unknown) : option);
  }
  return command;
}

export const addDataOption = (command: Command): Command =>
  addDataFlags(command.option('--data <path>', 'a table, arrays, images or a text, for createDataset'));

/** Parts a command's flags into those of the data and the rest. `path` is where the data lies, if that was given. */
export function partFlags<Flags extends DataOptions>(
  flags: Flags,
  path?: string,
): [DataOptions, Omit<Flags, keyof DataOptions>] {
  const given = NAMES.filter((name) => flags[name] !== undefined);
  if (given.length > 0 && path === undefined)
    throw new CommandError(`${flagOf(given[0])} says how data is read, so it needs --data.`, EXIT.badInput);
  const rest = Object.entries(flags).filter(([name]) => !Object.hasOwn(FLAGS, name));
  return [Object.fromEntries(given.map((name) => [name, flags[name]])), Object.fromEntries(rest) as Flags];
}
