// Compiles each graph once.
import type { Device, Program } from '../devices/device.ts';
import { RecentPrograms } from '../devices/recent.ts';
import type { Graph } from '../graph/graph.ts';

export class Programs {
  private readonly recent = new RecentPrograms();
  private readonly device: Device;
  private readonly whileCompiling: (compile: () => Promise<Program>) => Promise<Program>;

  constructor(device: Device, whileCompiling: Programs['whileCompiling']) {
    this.device = device;
    this.whileCompiling = whileCompiling;
  }

  async for(graph: Graph): Promise<Program> {
    const known = this.recent.find(graph.signature);
    return this.recent.use(graph.signature, known ?? (await this.whileCompiling(() => this.device.compile(graph))));
  }

  dispose(): void {
    this.recent.dispose();
  }
}
