// Runs a defined op outside a trace: compiled to WebAssembly, at once.
import { CpuDevice, type ImmediateProgram } from '../devices/cpu/device.ts';
import { RecentPrograms } from '../devices/recent.ts';
import type { Values } from '../graph/node.ts';
import { singleOp } from '../graph/single-op.ts';

let device: CpuDevice | undefined;
const programs = new RecentPrograms<ImmediateProgram>();

/** `results` are the nodes of one call. */
export function runNow(results: Parameters<typeof singleOp>[0], inputs: Record<string, Values>): Values[] {
  const graph = singleOp(results);
  const program = programs.find(graph.signature) ?? (device ??= new CpuDevice(1)).compileNow(graph);
  return programs.use(graph.signature, program).runNow(inputs, graph.constants);
}

export function forgetPrograms(): void {
  programs.dispose();
  device = undefined;
}
