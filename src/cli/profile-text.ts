// A profile as a table for the terminal.
import { describeAmount, describeMethod, describeRate, describeSource, describeSubject } from '../worker/protocol.ts';
import {
  describeTime,
  opNamesOf,
  sourcesOf,
  titleOf,
  type ProfiledKernel,
  type StepProfile,
} from '../worker/protocol.ts';
import { counted, plain } from './wording.ts';

const HEADS = ['#', 'time', 'share', 'GFLOP/s', 'read', 'written'];

const firstFew = (items: string[], most: number, between: string): string =>
  [...items.slice(0, most), ...(items.length > most ? [`${items.length - most} more`] : [])].join(between);

function whatItIs(kernel: ProfiledKernel): string {
  const fused = opNamesOf(kernel).slice(1);
  return [
    kernel.fallback && 'FALLBACK',
    kernel.launches > 1 && `${kernel.launches} ×`,
    kernel.fallback ? kernel.name : titleOf(kernel),
    kernel.shapes,
    fused.length > 0 && `+ ${firstFew(fused, 4, ', ')}`,
    sourcesOf(kernel).length > 0 && `(${firstFew(sourcesOf(kernel).map(describeSource), 2, '; ')})`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function profileText(profile: StepProfile): string {
  const { kernels, kernelsMs, stepMs, flops, memory } = profile;
  const figures = kernels.map(({ ms, gflops, bytesRead, bytesWritten }, index) => [
    String(index + 1),
    describeTime(ms),
    `${((100 * ms) / (kernelsMs || 1)).toFixed(1)}%`,
    describeRate(gflops),
    describeAmount(bytesRead, 'B'),
    describeAmount(bytesWritten, 'B'),
  ]);
  const widths = HEADS.map((head, column) => Math.max(head.length, ...figures.map((row) => row[column].length)));
  const line = (row: string[], last: string): string =>
    [...row.map((cell, column) => cell.padStart(widths[column])), last.replaceAll('\n', ' ')].join('  ');
  const fallbacks = kernels.filter(({ fallback }) => fallback);
  const facts = {
    'time per step': describeTime(stepMs),
    'kernel by kernel': `${describeTime(kernelsMs)} in ${counted(kernels.length, 'kernel')}`,
    operations: `${describeAmount(flops, 'FLOP')}, at ${describeRate(stepMs > 0 ? flops / stepMs / 1e6 : null)} GFLOP/s`,
    memory: Object.entries(memory)
      .map(([name, bytes]) => `${name} ${describeAmount(bytes, 'B')}`)
      .join(', '),
    'fallback ops': [...new Set(fallbacks.map(({ name }) => name))].join(', ') || 'none',
  };
  return plain(
    [
      line(HEADS, 'kernel'),
      ...kernels.map((kernel, index) => line(figures[index], whatItIs(kernel))),
      '',
      `${describeSubject(profile)}.`,
      ...Object.entries(facts).map(([name, value]) => `  ${name.padEnd(18)}${value}`),
      describeMethod(profile),
    ].join('\n'),
  );
}
