import type { Program } from './device.ts';

/** A run needs four: a full and a short batch, for training and for validation. Batches of many lengths need more. */
const KEPT = 32;

/** The programs that were used last, by their graphs' signatures. Older ones are disposed of. */
export class RecentPrograms<P extends Program = Program> {
  /** The most recently used comes last. */
  private readonly bySignature = new Map<string, P>();

  find(signature: string): P | undefined {
    return this.bySignature.get(signature);
  }

  use(signature: string, program: P): P {
    const { bySignature } = this;
    bySignature.delete(signature);
    bySignature.set(signature, program);
    if (bySignature.size > KEPT) {
      const [[oldest, unused]] = bySignature;
      bySignature.delete(oldest);
      unused.dispose();
    }
    return program;
  }

  dispose(): void {
    for (const program of this.bySignature.values()) program.dispose();
    this.bySignature.clear();
  }
}
