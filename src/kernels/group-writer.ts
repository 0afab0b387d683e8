// Writes the members of a group into a kernel, with the terms that are inlined into them.
import type { Group } from './fuse.ts';
import type { Buffer, Builder } from './language/builder.ts';
import type { Value } from './language/value.ts';
import { SCALAR_OF, type Launch, type MapTerm, type Term } from './term.ts';

export class GroupWriter {
  readonly k: Builder;
  private readonly buffers = new Map<Term, Buffer>();
  private readonly members: Term[];
  private readonly inlined: Set<Term>;
  private readonly stored: Set<Term>;

  constructor(k: Builder, { members }: Group, inlined: Set<Term>, stored: Set<Term>) {
    this.k = k;
    this.members = members;
    this.inlined = inlined;
    this.stored = stored;
  }

  buffer(term: Term): Buffer {
    if (!this.buffers.has(term)) this.buffers.set(term, this.k.buffer(term.half ? 'f16' : SCALAR_OF[term.dtype]));
    return this.buffers.get(term)!;
  }

  /** Computes the members at `index`, but for those in `known`. Every load comes before the first store. */
  write(index: Value, known = new Map<Term, Value>()): void {
    const compute = (term: MapTerm, at: Value): Value => {
      // An op may read one input twice, as x * x does.
      const recent = new Map<Term, [Value, Value]>();
      const reads = term.inputs.map(({ term: input }) => (where: Value): Value => {
        if (!this.inlined.has(input)) return known.get(input) ?? this.buffer(input).load(where);
        if (recent.get(input)?.[0] !== where) recent.set(input, [where, compute(input as MapTerm, where)]);
        return recent.get(input)![1];
      });
      return term.at(this.k, at, reads);
    };
    for (const member of this.members) if (member.kind === 'map') known.set(member, compute(member, index));
    for (const member of this.members)
      if (this.stored.has(member)) this.buffer(member).store(index, known.get(member)!);
  }

  finish(): Launch {
    return { passes: [this.k.finish()], buffers: [...this.buffers.keys()] };
  }
}

/** With `threads`, each item is a workgroup. */
export type Begin = (items: number, threads?: number) => GroupWriter;
