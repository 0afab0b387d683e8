// Writes kernels that do not depend on each other as one entry point, so that they take one dispatch and one pipeline.
// The table begins with two words for each kernel: how often it is launched, and where its rows of addresses begin.
import type { Kernel } from './ir.ts';
import { splitsWords, type Memory } from './wgsl-memory.ts';
import { gridOf, indented, itemOf, moduleOf, threadsOf, workgroupsOf, type WgslOptions } from './wgsl-module.ts';
import { broadcasts } from './wgsl.ts';

export interface PackOptions extends WgslOptions {
  /**
   * A software adapter runs all branches in every thread, and a workgroup on one core. So it gets a few narrow
   * workgroups, which loop over the items of each kernel in turn. A GPU gets a range of workgroups for each kernel.
   */
  loops: boolean;
}

/** SwiftShader computes four threads at once, and cuts a dispatch into at most 16 tasks. */
const LOOPING = { threads: 4, workgroups: 16 };

/** A workgroup that shares no memory can follow another in the same threads. */
const canLoop = ({ workgroup, words }: Kernel): boolean =>
  !workgroup || (workgroup.threads === LOOPING.threads && !words?.shared && !workgroup.ordersBuffers);

const isLooped = ([kernel]: Kernel[], { loops }: PackOptions): boolean => loops && canLoop(kernel);

/** Kernels can share an entry point if this is the same for them. */
export const packKindOf = (kernel: Kernel, options: PackOptions): string =>
  [isLooped([kernel], options) || threadsOf(kernel), splitsWords(kernel, 'global'), broadcasts(kernel)].join();

/** How many of its items a narrow workgroup takes at once. */
const widthOf = ({ workgroup }: Kernel): number => (workgroup ? 1 : LOOPING.threads);

const block = (head: string, lines: string[]): string[] => [`${head} {`, ...indented(lines), '}'];

const repeat = (lines: string[], step: string, done: string): string[] =>
  block('loop', [...lines, `continuing { ${step}; break if ${done}; }`]);

function inLoops(kernel: Kernel, memory: Memory, part: number): string[] {
  const { items, buffers } = kernel;
  const first = kernel.workgroup ? 'group.x' : `group.x * ${LOOPING.threads}u + thread`;
  const stride = widthOf(kernel) * LOOPING.workgroups;
  const body = itemOf(kernel, items > stride ? 'item' : first, memory);
  const row =
    items > stride ? [`var item = ${first};`, ...repeat(body, `item += ${stride}u`, `item >= ${items}u`)] : body;
  const prologue = memory.prologue(`addresses[${2 * part + 1}] + row * ${buffers.length}u`);
  return block(`if (${first} < ${items}u)`, [
    'var row = 0u;',
    ...repeat([...prologue, ...row], 'row++', `row >= addresses[${2 * part}]`),
  ]);
}

function inRange(kernel: Kernel, memory: Memory, part: number): string[] {
  const each = workgroupsOf(kernel);
  const count = `addresses[${2 * part}] * ${each}u`;
  const lines = [
    ...memory.prologue(`addresses[${2 * part + 1}] + at / ${each}u * ${kernel.buffers.length}u`),
    `let item = at % ${each}u${kernel.workgroup ? '' : ` * ${threadsOf(kernel)}u + thread`};`,
    ...block(`if (item < ${kernel.items}u)`, itemOf(kernel, 'item', memory)),
  ];
  // Past its own range, `at` wraps around.
  return [...block(`if (at < ${count})`, lines), `at -= ${count};`];
}

export function emitPack(kernels: Kernel[], options: PackOptions): string {
  const [threads, start, write] = isLooped(kernels, options)
    ? [LOOPING.threads, [], inLoops]
    : [threadsOf(kernels[0]), ['var at = group.x + group.y * groups.x;'], inRange];
  return moduleOf({ main: kernels }, options, (_, memories) => ({
    threads,
    lines: [...start, ...kernels.flatMap((kernel, part) => write(kernel, memories[part], part))],
  }));
}

export function gridOfPack(kernels: Kernel[], launches: number[], options: PackOptions): [x: number, y: number] {
  if (!isLooped(kernels, options))
    return gridOf(kernels.reduce((total, kernel, part) => total + launches[part] * workgroupsOf(kernel), 0));
  const most = Math.max(...kernels.map((kernel) => Math.ceil(kernel.items / widthOf(kernel))));
  return [Math.min(LOOPING.workgroups, most), 1];
}

/** `launches` has each kernel's rows of addresses. */
export function tableOfPack(launches: number[][][]): Uint32Array<ArrayBuffer> {
  let end = 2 * launches.length;
  const head = launches.flatMap((rows) => [rows.length, (end += rows.flat().length) - rows.flat().length]);
  return Uint32Array.from([...head, ...launches.flat(2)]);
}
