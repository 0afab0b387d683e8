// Which layers and variables do not train: noted for a checkpoint, and put back from one.
import type * as tf from '@tensorflow/tfjs';
import { internals } from 'tfjs-internals';
import type { Checkpoint } from './events.ts';
import type { Model } from './hooks.ts';
import { allVariables, layersOf } from './model.ts';

type Frozen = Pick<Checkpoint, 'frozen' | 'frozenLayers' | 'madeFrozen'>;

type Part = tf.layers.Layer | tf.Variable;

/** Layers, or variables. */
class Kind {
  /** Those that were frozen when they were first seen. */
  readonly madeFrozen: Set<string>;
  /** Saved as frozen, and not made yet. */
  private readonly awaited: Set<string>;
  /** Layers of two models may share a name, and the later one then gets a number. */
  private readonly names = new Map<Part, string>();
  private readonly uses = new Map<string, number>();
  private readonly saved?: { madeFrozen?: string[] };
  private readonly all: () => Part[];

  constructor(all: () => Part[], frozen?: string[], madeFrozen?: string[]) {
    this.all = all;
    this.awaited = new Set(frozen);
    this.madeFrozen = new Set(madeFrozen);
    this.saved = frozen && { madeFrozen };
  }

  /** The flags that the parts which are new should have. */
  welcome(): [Part, boolean][] {
    const fresh = this.all().filter((part) => !this.names.has(part));
    return fresh.map((part) => {
      const use = this.uses.set(part.name, (this.uses.get(part.name) ?? 0) + 1).get(part.name)!;
      const name = use > 1 ? `${part.name} #${use}` : part.name;
      this.names.set(part, name);
      this.madeFrozen[part.trainable ? 'delete' : 'add'](name);
      const savedFrozen = this.awaited.delete(name);
      // Where the code now makes a part otherwise than it did, that is an edit, and wins over the checkpoint.
      const edited = this.saved?.madeFrozen?.includes(name) === part.trainable;
      return [part, !this.saved || edited ? part.trainable : !savedFrozen];
    });
  }

  frozen(): string[] {
    return [...[...this.names].flatMap(([{ trainable }, name]) => (trainable ? [] : name)), ...this.awaited];
  }
}

/** A checkpoint without `madeFrozen` tells only of the model's own layers, so the others stay as they are. */
function frozenLayersOf({ frozenLayers = [], madeFrozen }: Frozen, model: Model): string[] {
  const own = new Set(layersOf(model));
  const others = madeFrozen ? [] : internals.layers.filter((layer) => !own.has(layer) && !layer.trainable);
  return [...frozenLayers, ...others.map(({ name }) => name)];
}

export class Freezing {
  private readonly layers: Kind;
  private readonly variables: Kind;

  constructor(resume?: { saved: Frozen; model: Model }) {
    const { frozen, madeFrozen } = resume?.saved ?? {};
    const frozenLayers = resume && frozenLayersOf(resume.saved, resume.model);
    this.layers = new Kind(() => internals.layers, frozenLayers, madeFrozen?.layers);
    this.variables = new Kind(allVariables, frozen, madeFrozen?.variables);
  }

  /** Gives what has been made since the last call its saved flag, and tells whether that changed any. */
  restore(): boolean {
    const wanted = [...this.layers.welcome(), ...this.variables.welcome()];
    const wrong = (): typeof wanted => wanted.filter(([part, trainable]) => part.trainable !== trainable);
    const changes = wrong().length > 0;
    // A layer passes its flag on to all that it holds, so each round settles one more level.
    for (let left = wrong(), round = 0; left.length > 0 && round <= wanted.length; left = wrong(), round++) {
      for (const [part, trainable] of left) part.trainable = trainable;
    }
    return changes;
  }

  note(): Frozen {
    return {
      frozen: this.variables.frozen(),
      frozenLayers: this.layers.frozen(),
      madeFrozen: { variables: [...this.variables.madeFrozen], layers: [...this.layers.madeFrozen] },
    };
  }
}
