// Runs a defined op outside a trace: compiled to WebAssembly, at once.
import { CpuDevice, type ImmediateProgram } from '../devices/cpu/device.ts';
import type { Values } from '../graph/node.ts';
import { singleOp } from '../graph/single-op.ts';

const KEPT = 32;

let device: CpuDevice | undefined;
/** The most recently used comes last. */
const programs = new Map<string, ImmediateProgram>();

/** `results` are the nodes of one call. */
export function runNow(results: Parameters<typeof singleOp>[0], inputs: Record<string, Values>): Values[] {
  const graph = singleOp(results);
  const program = programs.get(graph.signature) ?? (device ??= new CpuDevice(1)).compileNow(graph);
  programs.delete(graph.signature);
  programs.set(graph.signature, program);
  if (programs.size > KEPT) {
    const [[signature, oldest]] = programs;
    programs.delete(signature);
    oldest.dispose();
  }
  return program.runNow(inputs, graph.constants);
}

export function forgetPrograms(): void {
  programs.clear();
  device = undefined;
}
