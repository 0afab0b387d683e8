// Writes a group of terms as one kernel.
import type { Group } from './fuse.ts';
import { GroupWriter, type Begin } from './group-writer.ts';
import { Builder } from './language/builder.ts';
import type { Launch, Target, Term } from './term.ts';
import { generateContraction } from './tilings/tilings.ts';

/** A work item takes four neighbours. Each of the up to three elements that remain is an item of its own. */
function generateMap({ members }: Group, target: Target, begin: Begin): Launch {
  const { size } = members[0];
  // Two threads that store the halves of one word need atomics.
  const small = size < (target.vectorsFrom ?? 0) && !members.some(({ half }) => half);
  const vectors = small || members.some((member) => member.kind === 'map' && member.scalar) ? 0 : Math.floor(size / 4);
  const writer = begin(size - 3 * vectors);
  const { k } = writer;
  k.when(k.item.lt(vectors), () =>
    writer.write(
      k.item
        .within(0, vectors - 1)
        .mul(4)
        .add(k.lane),
    ),
  );
  k.when(k.item.ge(vectors), () => writer.write(k.item.add(3 * vectors).within(4 * vectors, size - 1)));
  return writer.finish();
}

export function generate(group: Group, inlined: Set<Term>, stored: Set<Term>, target: Target): Launch {
  const begin: Begin = (items, threads) => new GroupWriter(new Builder(items, threads), group, inlined, stored);
  const [leader] = group.members;
  return leader.kind === 'contraction' ? generateContraction(leader, target, begin) : generateMap(group, target, begin);
}
