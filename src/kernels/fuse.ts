// Decides which terms share a kernel. A term is either inlined into its readers, or it is a member of one group.
// A group becomes one kernel, in which every member is computed at the same index.
import { inOrder } from '../graph/node.ts';
import type { Launch, Term } from './term.ts';

export interface Group {
  /** Each after those that it reads. Only the first can be a contraction or a fallback. A launch's terms stay alone. */
  members: Term[];
  /** What the group reads from memory, and whether it does so only at its own index. */
  reads: Map<Term, boolean>;
  /** Groups of one stage do not depend on each other. */
  stage: number;
  /** How many terms it computes, the inlined ones included, and about how many operations an element takes. */
  weight: number;
  work: number;
}

/** Kernels beyond these weights take long to compile. A contraction writes the rest out once for each accumulator. */
const HEAVIEST = { map: 160, contraction: 16 };

/** Kernels of up to this size cost more to launch than to run, and are merged wherever they can be. */
const TINY = 64;

const inputsOf = (term: Term): Term[] => term.inputs.map((input) => input.term);

const writtenBy = (launch: Launch): Term[] =>
  launch.buffers.filter((term) => term.kind === 'launched' && term.launch === launch);

/** The term that owns the memory in which `term` lies. */
export const ownerOf = (term: Term): Term => (term.kind === 'window' ? ownerOf(term.inputs[0].term) : term);

/** A view is always inlined. Arithmetic is inlined where that does not compute it twice. */
function chooseInlined(terms: Term[], results: Term[]): Set<Term> {
  const inlined = new Set<Term>();
  const needsMemory = new Set(results);
  const readings = new Map<Term, number>();
  const depths = new Map<Term, number>();
  for (const term of terms.toReversed()) {
    const count = readings.get(term) ?? 0;
    const depth = depths.get(term) ?? 0;
    if (term.kind === 'map' && !needsMemory.has(term) && (depth < HEAVIEST.map / 4 || term.inputs.length === 0)) {
      if (term.cost === 'view' || (term.cost === 'arithmetic' && count === 1)) inlined.add(term);
    }
    for (const [place, { term: input, access }] of term.inputs.entries()) {
      if (term.kind !== 'map') needsMemory.add(input);
      if (access === 'same' && term.inputs.slice(0, place).some((earlier) => earlier.term === input)) continue;
      const times = access === 'many' ? Infinity : inlined.has(term) ? count : 1;
      readings.set(input, (readings.get(input) ?? 0) + times);
      if (inlined.has(term)) depths.set(input, Math.max(depths.get(input) ?? 0, depth + 1));
    }
  }
  return inlined;
}

function groupOfOne(root: Term, inlined: Set<Term>): Group {
  const members = root.kind === 'launched' ? writtenBy(root.launch) : [root];
  const group: Group = { members, reads: new Map(), stage: 0, weight: 0, work: 0 };
  const visit = (term: Term, aligned: boolean, times: number): void => {
    const work = term.kind === 'map' ? term.work : term.kind === 'contraction' ? term.depth / 4 : 1;
    if (term.kind !== 'map' || term.cost !== 'view') group.weight++;
    group.work += times * work;
    const seen = new Set<Term>();
    for (const { term: input, access } of term.inputs) {
      const same = aligned && access === 'same';
      if (!inlined.has(input)) group.reads.set(input, same && group.reads.get(input) !== false);
      else if (!seen.has(input)) visit(input, same, access === 'same' ? times : times * work);
      seen.add(input);
    }
  };
  visit(root, true, 1);
  return group;
}

function canMerge(groups: Group[], newcomer: Group): boolean {
  const [root] = newcomer.members;
  const leaders = groups.map(({ members }) => members[0]);
  if (root.kind !== 'map' || leaders.some(({ size }) => size !== root.size)) return false;
  // Replicas keep their kernels apart, so that the kernels are equal and share one launch.
  if (new Set(leaders.map(replicaOf)).size > 1) return false;
  const weight = groups.reduce((total, group) => total + group.weight, newcomer.weight);
  if (leaders.every(({ kind }) => kind === 'map')) return weight <= HEAVIEST.map;
  return groups.length === 1 && leaders[0].kind === 'contraction' && !root.scalar && weight <= HEAVIEST.contraction;
}

const replicaOf = (term: Term): number | undefined => term.node?.origin?.replica;

export function fuse(results: Term[]): { groups: Group[]; inlined: Set<Term> } {
  const terms = inOrder(results, inputsOf);
  const inlined = chooseInlined(terms, results);
  const groupOf = new Map<Term, Group>();
  const stages: Set<Group>[] = [];

  function absorb(host: Group, guest: Group): void {
    host.members.push(...guest.members);
    for (const member of guest.members) groupOf.set(member, host);
    for (const [term, same] of guest.reads) {
      if (groupOf.get(term) !== host) host.reads.set(term, same && host.reads.get(term) !== false);
    }
    host.weight += guest.weight;
    host.work += guest.work;
    stages[guest.stage]?.delete(guest);
  }

  /** A kernel of the same stage that is worth sharing, because both are tiny or both read the same large input. */
  function siblingOf(group: Group): Group | undefined {
    const [root] = group.members;
    const large = [...group.reads.keys()].filter(({ size }) => size >= root.size);
    return [...stages[group.stage]].find(
      (other) =>
        other.members[0].kind === 'map' &&
        replicaOf(other.members[0]) === replicaOf(root) &&
        (root.size <= TINY || large.some((term) => other.reads.has(term))) &&
        canMerge([other], group),
    );
  }

  for (const term of terms) {
    if (inlined.has(term) || term.kind === 'stored' || term.kind === 'window' || term.size === 0) continue;
    if (groupOf.has(term)) continue;
    const group = groupOfOne(term, inlined);
    const sources = [...group.reads].flatMap(([read, same]) => {
      const source = groupOf.get(ownerOf(read));
      return source ? [{ source, same: same && read.kind !== 'window' }] : [];
    });
    group.stage = Math.max(-1, ...sources.map(({ source }) => source.stage)) + 1;
    stages[group.stage] ??= new Set();

    // Joining the latest sources makes no cycle: all else that the term reads is ready before them.
    const latest = sources.filter(({ source }) => source.stage === group.stage - 1);
    const producers = [...new Set(latest.map(({ source }) => source))];
    const joinsProducers = producers.length > 0 && latest.every(({ same }) => same) && canMerge(producers, group);
    const [host, ...guests] = joinsProducers ? producers : [siblingOf(group)];
    if (host) {
      for (const guest of [...guests, group]) absorb(host, guest!);
    } else {
      for (const member of group.members) groupOf.set(member, group);
      stages[group.stage].add(group);
    }
  }
  return { groups: stages.flatMap((stage) => [...stage]), inlined };
}
