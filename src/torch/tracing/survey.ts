// Traces the hooks for several numbers of replicas and sizes of batch.
import { errorAt } from '../../graph/origin.ts';
import { DEFAULT_HOOKS } from '../../loop/defaults.ts';
import type { Setup } from '../../loop/setup.ts';
import type { Tracing } from './outlining.ts';
import { sketchPasses, type Mode, type Pass } from './pass.ts';
import type { Situation, Sketch } from './sketch.ts';
import { sketchReductions, sketchUpdate } from './update.ts';

export interface Sketched {
  situation: Situation;
  sketch: Sketch;
}

/** One step, on one number of replicas and one size of batch. */
export interface Trial {
  passes: Pass[];
  /** None where the gradients are summed as usual. */
  reductions: Sketched[];
  update: Sketched;
}

/** For each count of replicas that the hooks work on: its groups, and what was made of its trials. */
export type Survey<Digest> = Map<number, { groups: [string, number[]][]; digests: Digest[] }>;

export interface Subject {
  setup: Setup;
  /** Training comes first. */
  modes: Mode[];
  /** The names of the variables that get a gradient. */
  trained: string[];
}

/** Sizes that a layer is unlikely to have, so that no shape looks as if it followed from the shard by chance. */
const ODD_ROWS = [37, 58, 73];

/** The second is for hooks that need shards like the run's own, such as even ones. */
const batchSizes = ({ settings }: Setup, count: number): number[][] => [
  ODD_ROWS.map((rows, place) => rows * count + ([1, 0, count - 1][place] % count)),
  [2, 3, 5].map((times) => times * count * Math.ceil(settings.batchSize / settings.replicas)),
];

function trialOf({ modes, trained }: Subject, setup: Tracing, examples: number): Trial {
  const [training, ...others] = modes.map((mode) => sketchPasses(setup, mode, examples));
  if (new Set(training.map(({ chosen }) => String(chosen))).size > 1)
    throw errorAt({ hook: 'gradPre' }, 'The replicas choose different variables, which PyTorch cannot follow.');
  const reductions =
    setup.hooks.reduceGradients === DEFAULT_HOOKS.reduceGradients ? [] : sketchReductions(setup, trained, examples);
  const [first] = training;
  return {
    passes: [...training, ...others.flat()],
    reductions: reductions.map((sketch, id) => ({ situation: training[id].situation, sketch })),
    update: { situation: { ...first.situation, start: NaN, rows: NaN }, sketch: sketchUpdate(setup, trained, first) },
  };
}

/**
 * `counts` gives each number of replicas with how many batch sizes to try. Those that the hooks refuse are left out,
 * but for the run's own. The traces are too large to keep, so each is digested at once.
 */
export async function survey<Digest>(
  subject: Subject,
  counts: [count: number, sizes: number][],
  digest: (trial: Trial) => Digest,
): Promise<Survey<Digest>> {
  const { settings, hooks, strategyFor } = subject.setup;
  const found: Survey<Digest> = new Map();
  for (const [count, tries] of counts) {
    try {
      const setup = { ...subject.setup, strategy: await strategyFor(count) };
      const [odd, round] = batchSizes(setup, count).map((sizes) => sizes.slice(0, tries));
      const wantsLines = count === 1 || count === settings.replicas;
      const digestsOf = (sizes: number[]): Digest[] =>
        sizes.map((size, place) => digest(trialOf(subject, { ...setup, withLines: wantsLines && place === 0 }, size)));
      let digests;
      try {
        digests = digestsOf(odd);
      } catch {
        digests = digestsOf(round);
      }
      found.set(count, { digests, groups: Object.entries(await hooks.createGroups({ replicas: count })) });
    } catch (error) {
      if (count !== settings.replicas) continue;
      if (error instanceof Error && !/PyTorch|exported/.test(error.message))
        error.message += '\nAn export tries the hooks on other batch sizes, for it must work on any.';
      throw error;
    }
  }
  return found;
}
