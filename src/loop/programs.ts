// Compiles each graph once.
import type { Device, Program } from '../devices/device.ts';
import type { Graph } from '../graph/graph.ts';

/** A run needs four: a full and a short batch, for training and for validation. Batches of many lengths need more. */
const KEPT = 32;

export class Programs {
  /** The most recently used comes last. */
  private readonly bySignature = new Map<string, Program>();
  private readonly device: Device;
  private readonly whileCompiling: (compile: () => Promise<Program>) => Promise<Program>;

  constructor(device: Device, whileCompiling: Programs['whileCompiling']) {
    this.device = device;
    this.whileCompiling = whileCompiling;
  }

  async for(graph: Graph): Promise<Program> {
    const { bySignature } = this;
    const program = bySignature.get(graph.signature) ?? (await this.whileCompiling(() => this.device.compile(graph)));
    bySignature.delete(graph.signature);
    bySignature.set(graph.signature, program);
    if (bySignature.size > KEPT) {
      const [[signature, oldest]] = bySignature;
      bySignature.delete(signature);
      oldest.dispose();
    }
    return program;
  }

  dispose(): void {
    for (const program of this.bySignature.values()) program.dispose();
    this.bySignature.clear();
  }
}
