// Compiles a graph to a plan: kernels, the stages in which they run, and a place in memory for every value.
import type { Graph } from '../graph/graph.ts';
import { Allocator, placeByLifetime } from '../graph/memory.ts';
import { nameOf, type DType, type Node } from '../graph/node.ts';
import { accountFor, type Account } from './account.ts';
import { fuse, ownerOf, type Group } from './fuse.ts';
import { generate } from './generate.ts';
import type { Kernel } from './language/ir.ts';
import { workOf } from './language/work.ts';
import { lower } from './lower.ts';
import { copied, wordsIn, type Target, type Term } from './term.ts';

/** Offsets and sizes count 4-byte words. A device decides where each space begins. */
export interface Slot {
  space: 'feeds' | 'constants' | 'scratch' | { variable: string };
  offset: number;
  size: number;
  dtype: DType;
}

export type PlanItem =
  /** Runs `kernel` once for each row of buffers. `work` is about the number of operations in one run. */
  | { kind: 'kernel'; kernel: number; rows: Slot[][]; work: number; accounts?: Account[] }
  | { kind: 'fallback'; node: Node; reads: Slot[]; write: Slot };

export interface Plan {
  kernels: Kernel[];
  /** The items of one stage may run in any order, or at once. */
  stages: PlanItem[][];
  feeds: Map<string, Slot>;
  /** By the place in the graph's `constants`. */
  constants: Map<number, Slot>;
  outputs: Slot[];
  sizes: Record<'feeds' | 'constants' | 'scratch', number>;
}

const variableIn = (term: Term): string | undefined => {
  const owner = ownerOf(term);
  return owner.kind === 'stored' && owner.node.op === 'Variable' ? nameOf(owner.node) : undefined;
};

/**
 * Gives the term that is written into each variable. An update is written in place where nothing can still need the
 * old value. Otherwise it goes to scratch memory, and a group that is added here copies it last of all.
 */
function scheduleUpdates(groups: Group[], updates: Map<string, Term>): Map<Term, string> {
  const readers = new Map<string, { group: Group; aligned: boolean }[]>([...updates.keys()].map((name) => [name, []]));
  const groupOf = new Map<Term, Group>();
  for (const group of groups) {
    for (const member of group.members) groupOf.set(member, group);
    for (const [term, same] of group.reads) {
      readers.get(variableIn(term)!)?.push({ group, aligned: same && term.kind !== 'window' });
    }
  }
  const stage = (groups.at(-1)?.stage ?? -1) + 1;
  const writes = new Map<Term, string>();
  for (const [name, term] of updates) {
    const writer = groupOf.get(term);
    if (!writer) continue;
    const harmless = ({ group, aligned }: { group: Group; aligned: boolean }): boolean =>
      group === writer ? aligned && writer.members[0].kind === 'map' : group.stage < writer.stage;
    if (readers.get(name)!.every(harmless)) {
      writes.set(term, name);
    } else {
      const copy = copied({ term, dtype: term.dtype, shape: [term.size] }).term;
      groups.push({ members: [copy], reads: new Map([[term, true]]), stage, weight: 1, work: 1 });
      writes.set(copy, name);
    }
  }
  return writes;
}

function layOut(groups: Group[], outputs: Term[], writes: Map<Term, string>) {
  const lastRead = new Map<Term, number>();
  for (const { members, reads, stage } of groups) {
    // A launch writes all of its terms, read or not.
    const written = members[0].kind === 'launched' ? members : [];
    for (const term of [...written, ...reads.keys()]) lastRead.set(ownerOf(term), stage);
  }
  for (const term of outputs) lastRead.set(term, Number.MAX_SAFE_INTEGER / 4);

  const slots = new Map<Term, Slot>();
  const place = (term: Term, space: Slot['space'], offset: number): Slot =>
    slots.set(term, { space, offset, size: wordsIn(term), dtype: term.dtype }).get(term)!;

  const temporaries = groups.flatMap(({ members, stage }) =>
    members
      .filter((term) => lastRead.has(term) && !writes.has(term))
      .map((term) => ({ term, size: wordsIn(term), from: stage, to: lastRead.get(term)! })),
  );
  const scratch = placeByLifetime(temporaries);
  temporaries.forEach(({ term }, index) => place(term, 'scratch', scratch.addresses[index]));
  for (const [term, variable] of writes) place(term, { variable }, 0);
  const stored = new Set(slots.keys());

  const spaces = { feeds: new Allocator(), constants: new Allocator() };
  const feeds = new Map<string, Slot>();
  const constants = new Map<number, Slot>();
  for (const term of lastRead.keys()) {
    if (term.size === 0) place(term, 'scratch', 0);
    if (term.kind !== 'stored') continue;
    const { node, size } = term;
    if (node.op === 'Variable') place(term, { variable: nameOf(node) }, 0);
    else if (node.op === 'Feed') feeds.set(nameOf(node), place(term, 'feeds', spaces.feeds.allocate(size)));
    else {
      const index = node.attrs.index as number;
      const offset = constants.get(index)?.offset ?? spaces.constants.allocate(size);
      constants.set(index, place(term, 'constants', offset));
    }
  }

  function slotOf(term: Term): Slot {
    if (term.kind !== 'window') return slots.get(term)!;
    const base = slotOf(term.inputs[0].term);
    return { ...base, offset: base.offset + wordsIn({ ...term, size: term.offset }), size: wordsIn(term) };
  }
  const sizes = { feeds: spaces.feeds.extent, constants: spaces.constants.extent, scratch: scratch.size };
  return { slotOf, stored, feeds, constants, sizes };
}

/** With `profiled`, each kernel's item has an account for each of its rows. */
export function buildPlan(graph: Graph, target: Target, profiled = false): Plan {
  const { outputs, updates } = lower(graph, target);
  const { groups, inlined } = fuse([...outputs, ...updates.values()]);
  const writes = scheduleUpdates(groups, updates);
  const { slotOf, stored, ...memory } = layOut(groups, outputs, writes);

  const kernels: Kernel[] = [];
  const kernelByText = new Map<string, number>();
  /** A stage has several rounds where a launch has several passes. */
  const stages: PlanItem[][][] = [];
  const launches = new Map<string, PlanItem & { kind: 'kernel' }>();
  for (const group of groups) {
    const itemsOf = (round: number): PlanItem[] => ((stages[group.stage] ??= [])[round] ??= []);
    const [leader] = group.members;
    if (leader.kind === 'fallback') {
      const reads = leader.inputs.map(({ term }) => slotOf(term));
      itemsOf(0).push({ kind: 'fallback', node: leader.node, reads, write: slotOf(leader) });
      continue;
    }
    const { passes, buffers } = leader.kind === 'launched' ? leader.launch : generate(group, inlined, stored, target);
    const row = buffers.map(slotOf);
    for (const [round, pass] of passes.entries()) {
      const text = JSON.stringify(pass);
      if (!kernelByText.has(text)) kernelByText.set(text, kernels.push(pass) - 1);
      const kernel = kernelByText.get(text)!;
      const work = leader.kind === 'launched' ? workOf(pass) : group.work * leader.size;
      const key = [group.stage, round, kernel].join();
      const launch = launches.get(key) ?? { kind: 'kernel', kernel, rows: [], work };
      if (!launches.has(key)) itemsOf(round).push(launches.set(key, launch).get(key)!);
      launch.rows.push(row);
      if (profiled) (launch.accounts ??= []).push(accountFor(group, inlined, pass, buffers));
    }
  }
  return { kernels, stages: stages.flat(), outputs: outputs.map(slotOf), ...memory };
}

export const fallbackOpsOf = ({ stages }: Plan): string[] => [
  ...new Set(stages.flat().flatMap((item) => (item.kind === 'fallback' ? item.node.op : []))),
];
