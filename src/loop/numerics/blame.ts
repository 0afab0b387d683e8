// Finds where a step's NaN or infinity began.
//
// A suspect is a leaf that holds such values, or an op that gives them even when its inputs are made finite. Each is
// followed through the step alone, with every other fault made finite. A mask of -Infinity then ends in its softmax,
// even where a true fault shares the tensor.
import type { Node, Values } from '../../graph/node.ts';
import { isAllFinite, placesWhere } from './ranges.ts';
import { inputsOf, isLeaf, type Replay } from './replay.ts';

/** Every op takes 1 without a fault, but for `atanh`. */
const healed = (values: Values): Values =>
  isAllFinite(values) ? values : values.map((value) => (Number.isFinite(value) ? value : 1));

/** Some elements of a node. */
export interface Spot {
  node: Node;
  places: number[];
}

export interface Culprit extends Spot {
  /** The ops that its values have spoilt, in their order, up to the first that must be finite. */
  trail: (Spot & { hasNan: boolean })[];
}

export class Blame {
  private readonly replay: Replay;
  private readonly vitals: Set<Node>;
  private readonly alone = new Map<Node, Values>();

  constructor(replay: Replay) {
    this.replay = replay;
    this.vitals = new Set(Object.values(replay.step.vitals).flat());
  }

  /** The elements of `node` that are not finite through no fault of its inputs. */
  async bornIn(node: Node): Promise<number[]> {
    const values = this.replay.of(node);
    if (isAllFinite(values)) return [];
    const own = await this.onFiniteInputs(node);
    return placesWhere(values, (value, at) => !Number.isFinite(value) && !Number.isFinite(own[at]));
  }

  /** Gives `undefined` unless the node's own faults reach the loss, a gradient or a weight. */
  async follow(node: Node): Promise<Culprit | undefined> {
    const places = await this.bornIn(node);
    if (places.length === 0) return undefined;
    const culprit: Culprit = { node, places, trail: [] };
    if (this.vitals.has(node)) return culprit;

    const { replay } = this;
    const spoilt = new Map([[node, this.spoiltAt(culprit, await this.onFiniteInputs(node))]]);
    for (const op of replay.ops) {
      if (!inputsOf(op).some((input) => spoilt.has(input)) || isAllFinite(replay.of(op))) continue;
      const [real, own] = [replay.of(op), await this.onFiniteInputs(op)];
      const result = await replay.run(op, (input) => spoilt.get(input) ?? healed(replay.of(input)));
      const passed = (value: number, at: number): boolean =>
        !Number.isFinite(value) && !Number.isFinite(real[at]) && !Object.is(value, own[at]);
      const spot = { node: op, places: placesWhere(result, passed) };
      if (spot.places.length === 0) continue;
      culprit.trail.push({ ...spot, hasNan: spot.places.some((at) => Number.isNaN(result[at])) });
      if (this.vitals.has(op)) return culprit;
      spoilt.set(op, this.spoiltAt(spot, result));
    }
    return undefined;
  }

  /** The first culprit, and then those that `isAlike` takes for the same fault on other replicas. */
  async culprits(isAlike: (first: Node, other: Node) => boolean): Promise<Culprit[]> {
    const found: Culprit[] = [];
    for (const node of this.replay.nodes) {
      if (found.length > 0 && !isAlike(found[0].node, node)) continue;
      const culprit = await this.follow(node);
      if (culprit) found.push(culprit);
    }
    return found;
  }

  private spoiltAt({ node, places }: Spot, faults: Values): Values {
    const values = healed(this.replay.of(node));
    for (const at of places) values[at] = faults[at];
    return values;
  }

  private async onFiniteInputs(node: Node): Promise<Values> {
    const { replay, alone } = this;
    if (isLeaf(node) || inputsOf(node).every((input) => isAllFinite(replay.of(input)))) return replay.of(node);
    if (!alone.has(node)) alone.set(node, await replay.run(node, (input) => healed(replay.of(input))));
    return alone.get(node)!;
  }
}
