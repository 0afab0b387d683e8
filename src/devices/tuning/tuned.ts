// Lets a device's own timing choose among tilings. A program starts on what is known, the search goes on between its
// steps, and a program with the winners takes its place. No bit of a run depends on whether or when that happens.
import type { Graph } from '../../graph/graph.ts';
import { sizeOf, type Values } from '../../graph/node.ts';
import type { CompileOptions, Device, Feeds, Program } from '../device.ts';
import { callsIn, choiceOf, keyOf, mayHaveCalls, withChoice, type Call, type Choice } from './calls.ts';
import { AT_ONCE, BetweenSteps, type Budget } from './pace.ts';
import { Trials } from './trials.ts';
import { Winners } from './winners.ts';

export interface Tuning {
  winners?: Winners;
  /** Of a run's wall time, what the search may take. */
  share?: number;
}

class Tuner {
  private readonly device: Device;
  private readonly compile: Device['compile'];
  private readonly winners: Winners;
  private readonly budget: Budget;

  constructor(device: Device, { winners = new Winners(`${device.name} ${device.detail}`), share = 0.05 }: Tuning) {
    this.device = device;
    this.compile = device.compile.bind(device);
    this.winners = winners;
    this.budget = { share, from: 0 };
  }

  readonly compileTuned: Device['compile'] = async (graph, options) => {
    const { compile, device } = this;
    if (!mayHaveCalls(graph, device.target)) return compile(graph, options);
    // The caller sizes a block by this program's scratch, so no other can take its place.
    if (options?.borrowsScratch) {
      const choice = await this.choose(callsIn(graph, device.target), new Trials(compile, AT_ONCE));
      return compile(withChoice(graph, choice), options);
    }
    const known = this.winners.get(keyOf(graph));
    const program = await compile(withChoice(graph, known), options);
    return known || options?.profiled ? program : this.improving(graph, program, options);
  };

  private async choose(calls: Call[], trials: Trials): Promise<Choice> {
    const choice: Choice = {};
    for (const call of calls) {
      const key = `alone ${keyOf(call.alone)}`;
      if (!this.winners.get(key)) void this.winners.set(key, { 0: await trials.fastest(call) });
      Object.assign(choice, choiceOf(call.places, this.winners.get(key)![0]));
    }
    return choice;
  }

  /** A rehearsal keeps all updates in scratch, which must not take the room that the run may still need. */
  private canRehearse({ updates }: Graph, { scratchSize }: Program): boolean {
    const words = [...updates.values()].reduce((sum, { shape }) => sum + 2 * sizeOf(shape), scratchSize);
    return 4 * words <= this.device.capacity / 2;
  }

  private improving(graph: Graph, first: Program, options?: CompileOptions): Program {
    const pace = new BetweenSteps(this.budget);
    const trials = new Trials(this.compile, pace);
    let current = first;
    let disposed = false;
    let latest: [Feeds, Values[]];

    const search = async (): Promise<void> => {
      const calls = await pace.slice(() => callsIn(graph, this.device.target));
      if (calls.length === 0) return;
      const key = keyOf(graph);
      let choice = this.winners.get(key);
      if (!choice) {
        choice = await this.choose(calls, trials);
        if (Object.keys(choice).length > 0 && !(await trials.keepsBits(graph, choice, () => latest))) choice = {};
        void this.winners.set(key, choice);
      }
      if (Object.keys(choice).length === 0) return;
      const better = await (await trials.begin(withChoice(graph, choice), options)).compiling;
      if (disposed) return better.dispose();
      current = better;
      first.dispose();
    };
    // The run goes on as it is if the search fails. Where the device is at fault, the next step says so.
    if (this.canRehearse(graph, first)) search().catch(() => {});

    const afterStep = pace.afterStep.bind(pace);
    return {
      get counts() {
        return current.counts;
      },
      get scratchSize() {
        return current.scratchSize;
      },
      run(...given) {
        latest = [given[0], given[1]];
        const outputs = current.run(...given);
        outputs.then(afterStep, () => {});
        return outputs;
      },
      dispose() {
        disposed = true;
        pace.stop();
        current.dispose();
      },
    };
  }
}

export function tuned(device: Device, tuning: Tuning = {}): Device {
  device.compile = new Tuner(device, tuning).compileTuned;
  return device;
}
