// `lockstep data`
import type { Command } from 'commander';
import { summaryIn } from '../ingest/packed.ts';
import type { DataOptions } from '../ingest/source.ts';
import type { DataSummary } from '../ingest/summary.ts';
import { readDataAt } from './data-files.ts';
import { addDataFlags, partFlags } from './data-flags.ts';
import { counted, plain } from './wording.ts';

/** Of classes and of columns. The JSON has all. */
const MOST_LISTED = 50;

function listed(title: string, rows: string[][]): string[] {
  if (rows.length === 0) return [];
  const shown = rows.slice(0, MOST_LISTED).map((cells) => cells.map((cell) => cell.replaceAll('\n', ' ')));
  const widths = shown[0].map((_, at) => Math.max(...shown.map((cells) => cells[at].length)));
  const lines = shown.map((cells) => `  ${cells.map((cell, at) => cell.padEnd(widths[at])).join('  ')}`.trimEnd());
  return ['', title, ...lines, ...(rows.length > shown.length ? [`  and ${rows.length - shown.length} more`] : [])];
}

function describe({
  name,
  task,
  examples,
  heldOut,
  inputShape,
  facts,
  classes,
  balance,
  columns,
  sha256,
}: DataSummary): string {
  const shares = classes.map((each, label) => [
    task === 'text' ? JSON.stringify(each) : each,
    ...balance[label].map((count) => count.toLocaleString('en')),
  ]);
  const kinds = columns.map(({ name, type, role, missing, note = '' }) => [
    name,
    type,
    role,
    missing > 0 ? `${missing} missing` : '',
    note,
  ]);
  return [
    `${name}: ${task}, ${counted(examples, 'example')} of the shape [${inputShape.join(', ')}], ${heldOut.toLocaleString('en')} of them held out`,
    ...(facts.length > 0 ? [`Read as: ${facts.join(', ')}`] : []),
    `SHA-256: ${sha256}`,
    ...listed('Columns', kinds),
    ...listed('Classes, in training and held out', shares),
  ].join('\n');
}

async function data(path: string, flags: DataOptions & { json?: boolean }): Promise<void> {
  const [options, { json }] = partFlags(flags, path);
  const summary = summaryIn((await readDataAt(path, options))[0]);
  const { examples, inputShape, task, classes, columns, warnings, sha256, heldOut, balance, facts } = summary;
  if (json)
    return console.log(
      JSON.stringify({ examples, inputShape, task, classes, columns, warnings, sha256, heldOut, balance, facts }),
    );
  console.log(plain(describe(summary)));
  for (const warning of warnings) console.error(`warning: ${plain(warning)}`);
}

export function addDataCommand(program: Command): void {
  const command = program
    .command('data')
    .description('show how a table, arrays, images or a text are read')
    .argument('<path>', 'a file or a folder')
    .option('--json', 'print one JSON object');
  addDataFlags(command).action(data);
}
