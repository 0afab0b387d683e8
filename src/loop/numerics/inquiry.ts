// Turns a replayed step into a diagnosis, or into an examination of all its ops.
import type { Node, Origin } from '../../graph/node.ts';
import { Blame, type Culprit, type Spot } from './blame.ts';
import { causeOfLeaf, causeOfNonFinite, causeOfWrongValue, type Trend } from './causes.ts';
import { Lineage } from './lineage.ts';
import { isAllFinite, rangeOf } from './ranges.ts';
import { inputsOf, isLeaf, type Replay } from './replay.ts';
import type { Diagnosis, Examination, Finding, Symptom } from './reports.ts';
import { integerFaults, nonFiniteStatus, statusWords, underflows, type Flagged } from './status.ts';
import type { BatchViews } from './views.ts';

const MOST_FINDINGS = 16;
const MOST_VIEWS = { diagnosis: 16, examination: 64 };

const UPDATE_HOOKS = new Set(['reduceGradients', 'beforeUpdate', 'updatePre', 'createOpt', 'afterUpdate']);
const SOURCES: Record<string, Diagnosis['source'] | undefined> = {
  Feed: 'data',
  Variable: 'variable',
  Const: 'constant',
};

export interface Case {
  step: number;
  replicas: number;
  replay: Replay;
  views: BatchViews;
  trend: Trend;
  lineOf(origin: Origin): number | undefined;
}

/** A collective's ops belong to no replica, but those that only prepare one member's part are that member's. */
function replicaOf(node: Node): number | undefined {
  if (node.origin?.replica !== undefined) return node.origin.replica;
  const [first, ...others] = inputsOf(node).map((input) => input.origin?.replica);
  return others.every((other) => other === first) ? first : undefined;
}

export class Inquiry {
  private readonly case: Case;
  private readonly blame: Blame;
  private readonly lineage: Lineage;

  constructor(given: Case) {
    this.case = given;
    this.blame = new Blame(given.replay);
    this.lineage = new Lineage(given.replay);
  }

  /** Gives `undefined` where the replay is finite. */
  async diagnose(): Promise<Diagnosis | undefined> {
    const { step, replay, views, trend } = this.case;
    const vitals = Object.entries(replay.step.vitals) as [Symptom, Node[]][];
    const symptoms = vitals.flatMap(([name, nodes]) => (nodes.map(replay.of).every(isAllFinite) ? [] : name));
    const culprits = symptoms.length > 0 ? await this.blame.culprits((a, b) => this.isAlike(a, b)) : [];
    const [first] = culprits.sort((a, b) => (this.replicaAt(a) ?? 0) - (this.replicaAt(b) ?? 0));
    if (!first) return undefined;

    const source = SOURCES[first.node.op] ?? 'op';
    const spots = culprits.map((culprit) => (source === 'op' ? culprit : readerOf(culprit)));
    const status = source === 'op' ? nonFiniteStatus(first, replay.of(first.node)) : 0;
    const cause = source === 'op' ? causeOfNonFinite(first, replay, trend) : causeOfLeaf(first, spots[0].node, replay);
    const rows = source === 'variable' ? [] : source === 'data' ? this.rowsAt(culprits, 0) : this.harmed(spots, status);
    const finding = this.finding({ ...spots[0], status }, rows, cause);
    return { ...finding, step, symptoms, source, views: views.show(rows.slice(0, MOST_VIEWS.diagnosis)) };
  }

  async examine(): Promise<Examination> {
    const { step, replay, views, trend } = this.case;
    const kinds: ((node: Node) => Promise<Flagged | undefined>)[] = [
      async (node) => {
        const spot = { node, places: await this.blame.bornIn(node) };
        return spot.places.length > 0 ? { ...spot, status: nonFiniteStatus(spot, replay.of(node)) } : undefined;
      },
      (node) => integerFaults(node, replay),
      (node) => underflows(node, replay),
    ];
    const findings: Finding[] = [];
    for (const kind of kinds) {
      const groups: Flagged[][] = [];
      for (const node of replay.ops) {
        const group = groups.find(([first]) => this.isAlike(first.node, node));
        const flagged = (group || findings.length + groups.length < MOST_FINDINGS) && (await kind(node));
        if (flagged) void (group ? group.push(flagged) : groups.push([flagged]));
      }
      for (const group of groups) {
        const [first] = group;
        const cause =
          kind === kinds[0]
            ? causeOfNonFinite((await this.blame.follow(first.node)) ?? first, replay, trend)
            : causeOfWrongValue(first);
        findings.push(this.finding(first, this.rowsAt(group, kind === kinds[0] ? first.status : 0), cause));
      }
    }
    const worstFirst = views.worstFirst();
    return {
      step,
      loss: replay.of(replay.step.vitals.loss[0])[0],
      ops: replay.ops.length,
      batchSize: worstFirst.length,
      views: views.show(worstFirst.slice(0, MOST_VIEWS.examination)),
      findings,
      diagnosis: await this.diagnose(),
    };
  }

  /** The batch's other tensors, or the same op of the same line on another replica. */
  private isAlike(first: Node, other: Node): boolean {
    if (first.op !== other.op || isLeaf(first)) return first.op === 'Feed' && other.op === 'Feed';
    const place = ({ origin = { hook: '' } }: Node): string =>
      [origin.hook, origin.layer, origin.gradientOf, this.case.lineOf(origin)].join();
    return replicaOf(first) !== replicaOf(other) && place(first) === place(other);
  }

  private replicaAt(spot: Spot): number | undefined {
    return replicaOf(spot.node) ?? this.lineage.rowsAt(spot)?.replica;
  }

  /** In the order of their indices in the data set. `overflow` is not 0 where a sum's largest parts are to blame. */
  private rowsAt(spots: Spot[], overflow: number): number[] {
    const { lineage } = this;
    const { rowsOf, exampleAt } = this.case.views;
    const shards = spots.flatMap(
      (spot) => lineage.rowsAt(spot) ?? (overflow ? lineage.heaviestRows(spot.node) : undefined) ?? [],
    );
    return [...new Set(shards.flatMap(rowsOf))].sort((a, b) => exampleAt(a) - exampleAt(b));
  }

  /** The losses narrow the examples down, as where a mask gives each of them an infinity but only one comes to harm. */
  private harmed(spots: Spot[], overflow: number): number[] {
    const { losses = [], exampleAt } = this.case.views;
    const lost = [...losses.keys()].filter((row) => !Number.isFinite(losses[row]));
    // Rows that a collective or a gather has moved cannot be followed, but they come back to their own loss.
    const moved = !spots.some((spot) => this.lineage.rowsAt(spot)) && lost.length > 0 && lost.length < losses.length;
    if (moved) return lost.sort((a, b) => exampleAt(a) - exampleAt(b));
    const found = this.rowsAt(spots, overflow);
    return found.some((row) => lost.includes(row)) ? found.filter((row) => lost.includes(row)) : found;
  }

  private finding(spot: Flagged, rows: number[], cause: string): Finding {
    const { replay, views, replicas, lineOf } = this.case;
    const { node, status } = spot;
    // The ops that belong to no hook add up the loss.
    const origin = { ...node.origin, hook: node.origin?.hook || 'createLoss' };
    return {
      op: node.op,
      index: replay.ops.indexOf(node),
      layer: origin.layer,
      pass: origin.backward ? 'backward' : UPDATE_HOOKS.has(origin.hook) ? 'update' : 'forward',
      gradientOf: origin.gradientOf,
      hook: origin.hook,
      line: lineOf(origin) ?? null,
      replica: replicas === 1 ? 0 : (this.replicaAt(spot) ?? null),
      examples: rows.map(views.exampleAt),
      inputs: Object.entries(node.inputs).map(([name, input]) => ({
        name,
        shape: input.shape,
        ...rangeOf(replay.of(input)),
      })),
      status,
      statusWords: statusWords(status),
      cause,
    };
  }
}

/** The op to report for a leaf: the first that computes with it. A constant may be a mask, until it turns to NaN. */
function readerOf(culprit: Culprit): Spot {
  const { node, trail } = culprit;
  const reader = trail.find((spot) => (node.op === 'Const' ? spot.hasNan : spot.node.op !== 'Reshape'));
  return reader ?? trail[0] ?? culprit;
}
