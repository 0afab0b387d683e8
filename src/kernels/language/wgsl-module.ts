// Writes kernels as a WGSL module. All tensors lie in one storage buffer, so no adapter's limit on bindings is ever near.
import { mapValues } from '../../graph/evaluate.ts';
import type { Kernel } from './ir.ts';
import { memoriesOf, name, type Memory } from './wgsl-memory.ts';
import { bodyOf, preludeOf } from './wgsl.ts';

/** The least value of `maxComputeWorkgroupsPerDimension` that WebGPU allows. */
const MOST_WORKGROUPS = 65535;

export const threadsOf = ({ workgroup }: Kernel): number => workgroup?.threads ?? 64;

export const workgroupsOf = (kernel: Kernel): number =>
  kernel.workgroup ? kernel.items : Math.ceil(kernel.items / threadsOf(kernel));

/** A dispatch's size, for at least this many workgroups. */
export function gridOf(workgroups: number): [x: number, y: number] {
  const y = Math.ceil(workgroups / MOST_WORKGROUPS);
  return [Math.ceil(workgroups / y), y];
}

export const workgroupsFor = (kernel: Kernel): [x: number, y: number] => gridOf(workgroupsOf(kernel));

export const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

/** A kernel's body, for the work item `item`. */
export const itemOf = (kernel: Kernel, item: string, memory: Memory): string[] => [
  `let ${name(kernel.item)} = i32(${item});`,
  ...(kernel.workgroup ? [`let ${name(kernel.workgroup.thread)} = i32(thread);`] : []),
  ...bodyOf(kernel, memory),
];

export interface WgslOptions {
  shaderF16: boolean;
}

/** `main` gives the lines of an entry point, which has `thread`, `group` and `groups`. */
export function moduleOf(
  entries: Record<string, Kernel[]>,
  { shaderF16 }: WgslOptions,
  main: (kernels: Kernel[], memories: Memory[]) => { threads: number; lines: string[] },
): string {
  const { enables, functions } = preludeOf(Object.values(entries).flat());
  const { declarations, memories } = memoriesOf(entries, shaderF16);
  const entryPoints = Object.entries(entries).map(([entry, kernels], index) => {
    const { threads, lines } = main(kernels, memories[index]);
    return `@compute @workgroup_size(${threads})
fn ${entry}(
  @builtin(local_invocation_index) thread: u32,
  @builtin(workgroup_id) group: vec3<u32>,
  @builtin(num_workgroups) groups: vec3<u32>,
) {
${indented(lines).join('\n')}
}
`;
  });
  const table = '@group(0) @binding(1) var<storage, read> addresses: array<u32>;\n';
  return [...enables, ...declarations, ...functions, table, ...entryPoints].join('\n');
}

function launchOf([kernel]: Kernel[], [memory]: Memory[]): { threads: number; lines: string[] } {
  const threads = threadsOf(kernel);
  const workgroup = `group.x + group.y * ${workgroupsFor(kernel)[0]}u`;
  const lines = [
    `let item = ${kernel.workgroup ? workgroup : `(${workgroup}) * ${threads}u + thread`};`,
    `if (item >= ${kernel.items}u) { return; }`,
    ...memory.prologue(`group.z * ${kernel.buffers.length}u`),
    ...itemOf(kernel, 'item', memory),
  ];
  return { threads, lines };
}

/** One module, with an entry point for each kernel. A dispatch's z picks a row of buffer addresses in the table. */
export const emitWgslModule = (kernels: Record<string, Kernel>, options: WgslOptions): string =>
  moduleOf(
    mapValues(kernels, (kernel) => [kernel]),
    options,
    launchOf,
  );

export const emitWgsl = (kernel: Kernel, options: WgslOptions): string => emitWgslModule({ main: kernel }, options);
