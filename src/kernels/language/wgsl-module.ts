// Writes kernels as a WGSL module. All tensors lie in one storage buffer, so no adapter's limit on bindings is ever near.
// One dispatch can launch a kernel several times: z picks a row of buffer addresses in a table.
import type { Kernel } from './ir.ts';
import { memoriesOf, name, type Memory } from './wgsl-memory.ts';
import { bodyOf, preludeOf } from './wgsl.ts';

const WORKGROUP_SIZE = 64;

/** The least value of `maxComputeWorkgroupsPerDimension` that WebGPU allows. */
const MOST_WORKGROUPS = 65535;

export function workgroupsFor({ items, workgroup }: Kernel): [x: number, y: number] {
  const count = workgroup ? items : Math.ceil(items / WORKGROUP_SIZE);
  const y = Math.ceil(count / MOST_WORKGROUPS);
  return [Math.ceil(count / y), y];
}

function entryPoint(kernel: Kernel, entry: string, memory: Memory): string {
  const { workgroup } = kernel;
  const item = name(kernel.item);
  const [across] = workgroupsFor(kernel);
  const place = workgroup ? `group.x + group.y * ${across}u` : `id.x + id.y * ${across * WORKGROUP_SIZE}u`;
  const body = [
    `let ${item} = i32(${place});`,
    `if (${item} >= ${kernel.items}) { return; }`,
    ...(workgroup ? [`let ${name(workgroup.thread)} = i32(thread);`] : []),
    ...memory.prologue,
    ...bodyOf(kernel, memory),
  ];
  const own = workgroup
    ? '@builtin(local_invocation_index) thread: u32'
    : '@builtin(global_invocation_id) id: vec3<u32>';
  return `@compute @workgroup_size(${workgroup?.threads ?? WORKGROUP_SIZE})
fn ${entry}(${own}, @builtin(workgroup_id) group: vec3<u32>) {
  ${body.join('\n  ')}
}
`;
}

/** One module, with an entry point for each kernel. */
export function emitWgslModule(kernels: Record<string, Kernel>, { shaderF16 }: { shaderF16: boolean }): string {
  const { enables, functions } = preludeOf(Object.values(kernels));
  const { declarations, memories } = memoriesOf(kernels, shaderF16);
  return [
    ...enables,
    ...declarations,
    ...functions,
    '@group(0) @binding(1) var<storage, read> addresses: array<u32>;\n',
    ...Object.entries(kernels).map(([entry, kernel], index) => entryPoint(kernel, entry, memories[index])),
  ].join('\n');
}

export const emitWgsl = (kernel: Kernel, options: { shaderF16: boolean }): string =>
  emitWgslModule({ main: kernel }, options);
