// Tries variants on a device. WebGPU lets a compiler round `a * b + c` once in one kernel and twice in the next, so
// the same order of sums is not enough: a variant must show that it gives the same bits.
import { mapValues } from '../../graph/evaluate.ts';
import type { Graph } from '../../graph/graph.ts';
import { randomStream } from '../../graph/hash.ts';
import { allocateValues, sizeOf, type Node, type Values } from '../../graph/node.ts';
import { wordsOf } from '../arena.ts';
import type { CompileOptions, Device, Feeds, Program } from '../device.ts';
import { choiceOf, withChoice, type Call, type Choice } from './calls.ts';
import type { Pace } from './pace.ts';

/** A browser rounds its clocks to as much as 0.1 ms, so a short kernel needs more rounds. */
const ROUNDS = { least: 3, most: 12, enoughMs: 5 };

/** What a variant must gain over the first, for its win to be more than noise. */
const LEAST_GAIN = 1.03;

/** The least floats of the trials. Negative ones alone could make every result NaN, and so alike. */
const TRIALS_FROM = [0.1, -1];

/** A long input repeats after this prime number of values, for drawing all would hold up a step. */
const PERIOD = 16381;

/** Integers stay 0, since they may be indices or counts. */
function trialValues({ shape, dtype }: Node, least: number, seed: number): Values {
  const random = randomStream(seed);
  const values = allocateValues(dtype, sizeOf(shape));
  if (dtype !== 'float32') return values;
  for (let at = 0; at < Math.min(PERIOD, values.length); at++) values[at] = least + 2 * random();
  for (let filled = PERIOD; filled < values.length; filled *= 2) values.copyWithin(filled, 0, filled);
  return values;
}

function sameBits(first: Values[], second: Values[]): boolean {
  return first.every((values, index) => {
    const others = wordsOf(second[index]);
    return wordsOf(values).every((word, at) => word === others[at]);
  });
}

const total = (numbers: number[]): number => numbers.reduce((sum, each) => sum + each, 0);

export class Trials {
  private readonly compile: Device['compile'];
  private readonly pace: Pace;

  constructor(compile: Device['compile'], pace: Pace) {
    this.compile = compile;
    this.pace = pace;
  }

  /** Only the planning takes a slice. The browser compiles on other threads, while the steps go on. */
  begin(graph: Graph, options?: CompileOptions): Promise<{ compiling: Promise<Program> }> {
    return this.pace.slice(() => ({ compiling: this.compile(graph, options) }));
  }

  /** The fastest variant among those that give the first one's bits on two random inputs. */
  async fastest({ alone, variants }: Call): Promise<number> {
    let seed = 0;
    const draw = (least: number): Feeds =>
      mapValues(alone.outputs[0].inputs, (input) => trialValues(input, least, seed++));
    const trials = await this.pace.slice(() => TRIALS_FROM.map(draw));
    const times: number[] = Array(variants).fill(Infinity);
    let expected: Values[] | undefined;
    for (const variant of times.keys()) {
      const { compiling } = await this.begin(withChoice(alone, choiceOf(alone.nodes.keys(), variant)), {
        profiled: true,
      });
      // A driver may refuse a kernel that the op can do without.
      const program = await (variant === 0 ? compiling : compiling.catch(() => undefined));
      if (!program) continue;
      try {
        const outputs: Values[] = [];
        for (const feeds of trials) outputs.push(...(await this.pace.slice(() => program.run(feeds, []))));
        if (await this.pace.slice(() => sameBits((expected ??= outputs), outputs)))
          times[variant] = await this.time(program, trials[0]);
      } finally {
        program.dispose();
      }
    }
    times[0] /= LEAST_GAIN;
    return times.indexOf(Math.min(...times));
  }

  /**
   * Whether a whole step gives the same bits with `choice`, for in a step a kernel is fused with its neighbours. Both
   * forms run between the same two steps, on a step's own inputs, and give their updates back instead of making them.
   */
  async keepsBits(graph: Graph, choice: Choice, inputs: () => [Feeds, Values[]]): Promise<boolean> {
    const outputs = [...graph.outputs, ...graph.updates.values()];
    const rehearsal: Graph = { ...graph, outputs, updates: new Map(), signature: `${graph.signature}\nrehearsed` };
    const programs: Program[] = [];
    try {
      for (const each of [rehearsal, withChoice(rehearsal, choice)])
        programs.push(await (await this.begin(each)).compiling);
      return await this.pace.slice(async () => {
        const [before, after] = await Promise.all(programs.map((program) => program.run(...inputs())));
        return sameBits(before, after);
      });
    } finally {
      for (const program of programs) program.dispose();
    }
  }

  /** The kernels alone, without the feeds and the readback. The slowest third of the rounds counts as disturbed. */
  private async time({ profiler }: Program, feeds: Feeds): Promise<number> {
    const rounds: number[] = [];
    while (rounds.length < (total(rounds) < ROUNDS.enoughMs ? ROUNDS.most : ROUNDS.least))
      rounds.push(total(await this.pace.slice(() => profiler!.time(feeds, []))));
    const kept = rounds.sort((a, b) => a - b).slice(0, Math.ceil((2 * rounds.length) / 3));
    return total(kept) / kept.length;
  }
}
