// Keeps the traces of the hooks fresh, one for each form of batch, and runs them as compiled programs.
import type * as tf from '@tensorflow/tfjs';
import type { Feeds, ProgramCounts } from '../devices/device.ts';
import type { Transfer } from '../distribute/exchange.ts';
import { transfersOf } from '../distribute/replicate.ts';
import { mapValues } from '../graph/evaluate.ts';
import { buildGraph, sameConstants, withVariablesFed, type Graph } from '../graph/graph.ts';
import { mapTensors, mouldOf, tensorFrom, tensorsIn } from '../graph/nest.ts';
import type { Node, Values } from '../graph/node.ts';
import { describeOrigin } from '../graph/origin.ts';
import { enforce, type Check, type Tracer } from '../graph/tracer.ts';
import { anatomyOf, type Anatomy } from './numerics/layers/anatomy.ts';
import type { Programs } from './programs.ts';
import { seedRandom, type Setup } from './setup.ts';
import { onDevice } from './tracing/bytewise.ts';
import { feedsOf, type HostBatch, type Moment } from './tracing/feeds.ts';
import { traceHooks } from './tracing/forward.ts';
import { findReduction, ReductionNeeded, type Reduction } from './tracing/scalar-loss.ts';
import type { Examined, TraceBatch } from './tracing/traced.ts';
import type { DeviceVariables } from './variables.ts';

/** `T` with the values in place of each tensor. */
export type Computed<T> = T extends tf.Tensor ? Values : T extends object ? { [Key in keyof T]: Computed<T[Key]> } : T;

/** `T` with the node in place of each tensor. */
type Nodes<T> = T extends tf.Tensor ? Node : { [Key in keyof T]: Nodes<T[Key]> };

/** A training step, laid open for a replay op by op. */
export interface OpenStep extends Nodes<Examined> {
  /** Each after its inputs. */
  nodes: Node[];
  feeds: Feeds;
}

export interface CompiledStep<Results> {
  /** Of its graph. */
  signature: string;
  transfers: Transfer[];
  anatomy: Anatomy;
  /** Starts the step at once. The results come when the device has finished it. */
  run(): Promise<Computed<Results>>;
  /** The same, with the results as tensors. */
  runToTensors(): Promise<Results>;
  /** Takes the step once more, for what it does to the variables. */
  again(): Promise<unknown>;
  open(): OpenStep;
  /** Computes more of the step's tensors, from the variables as they were before it. */
  read(name: string, variables: Map<string, Values>): Promise<unknown>;
}

/** Tensors of a trace that has ended. They keep the form, and `nodes` lists what they stand for. */
interface Kept {
  form: unknown;
  nodes: Node[];
}

const asTensors = ({ form, nodes }: Kept, values: Values[]): unknown =>
  mapTensors(form, (_, index) => tensorFrom(nodes[index], values[index]));

interface Trace {
  /** Its outputs are the results, and then the checks' values. */
  graph: Graph;
  results: Kept;
  /** Gives the results their form. */
  mould(outputs: Values[]): unknown;
  checks: Check[];
  readable: Record<string, Kept>;
  examined: Kept;
  assigned: Node[];
  transfers: Transfer[];
  anatomy: Anatomy;
  impurity: Tracer['impurity'];
  sites: Error[];
}

const sameGraph = ({ graph: first }: Trace, { graph: second }: Trace): boolean =>
  first.signature === second.signature && sameConstants(first, second);

export interface Surroundings {
  setup: Setup;
  variables: DeviceVariables;
  programs: Programs;
  /** Tells the user something, once. */
  notice(text: string): void;
}

export interface Purpose<Results> {
  trace: TraceBatch<Results>;
  /** Without it, no variable changes. */
  training?: boolean;
  /** Whether a hook could call `read`. */
  readable?: boolean;
}

export class Compiled<Results> {
  /** Those of the first batch, which is a full one. */
  firstCounts?: ProgramCounts;
  private readonly run: Surroundings;
  private readonly purpose: Purpose<Results>;
  private readonly traces = new Map<string, Trace>();
  private readonly seen = new Set<string>();
  /** The newest trace, and whether it came out as the one before it of its form. */
  private latest?: { form: string; trace: Trace; steady: boolean };
  /** Of a scalar loss, once a trace has met one. */
  reduction?: Reduction;
  private everyStep = false;

  constructor(run: Surroundings, purpose: Purpose<Results>) {
    this.run = run;
    this.purpose = purpose;
  }

  /** Something may have changed what the hooks do, so they are traced again before their next use. */
  invalidate(): void {
    this.traces.clear();
  }

  async graphFor(batch: HostBatch, moment: Moment): Promise<Graph> {
    return (await this.current(batch, moment)).graph;
  }

  async forShapeOf(batch: HostBatch, moment: Moment): Promise<CompiledStep<Results>> {
    const { setup, variables, programs } = this.run;
    const { graph, results, mould, checks, readable, transfers, anatomy, examined, assigned } = await this.current(
      batch,
      moment,
    );
    const compiled = onDevice(graph, batch, setup.strategy.replicas, moment);
    const program = await programs.for(compiled.graph);
    this.firstCounts ??= program.counts;
    const feeds = (values: Values[]): Feeds => feedsOf(batch, setup.strategy.replicas, moment, values);
    async function run(): Promise<Values[]> {
      if (graph.updates.size > 0) variables.deviceIsAhead = true;
      const outputs = await program.run(compiled.feeds(), compiled.graph.constants);
      checks.forEach((check, index) => enforce(check, outputs[results.nodes.length + index]));
      return outputs;
    }
    return {
      signature: graph.signature,
      transfers,
      anatomy,
      run: () => run().then(mould) as Promise<Computed<Results>>,
      runToTensors: async () => asTensors(results, await run()) as Results,
      again: async () => (await programs.for(compiled.graph)).run(compiled.feeds(), compiled.graph.constants),
      open() {
        const { nodes, outputs } = buildGraph([...examined.nodes, ...results.nodes, ...assigned]);
        return {
          ...(mapTensors(examined.form, (_, index) => outputs[index]) as Nodes<Examined>),
          nodes,
          feeds: feeds(batch.values()),
        };
      },
      async read(name, before) {
        const again = buildGraph(withVariablesFed(readable[name].nodes));
        const replay = await programs.for(again);
        return asTensors(
          readable[name],
          await replay.run({ ...Object.fromEntries(before), ...feeds(batch.lend()) }, again.constants),
        );
      },
    };
  }

  private async current(batch: HostBatch, moment: Moment): Promise<Trace> {
    if (!this.everyStep && this.traces.has(batch.form)) return this.traces.get(batch.form)!;
    const { setup, variables, notice } = this.run;
    let traced: Trace;
    try {
      traced = this.retrace(batch, moment);
    } catch (error) {
      if (!(error instanceof ReductionNeeded)) throw error;
      this.reduction = await findReduction(setup, batch, this.purpose.training === true, moment, () =>
        variables.pull(),
      );
      traced = this.trace(batch, moment);
    }

    let cause = traced.impurity && `${describeOrigin(traced.impurity.origin)} calls ${traced.impurity.source}`;
    if (!cause && !this.everyStep && !this.seen.has(batch.form)) {
      if (!sameGraph(traced, this.trace(batch, moment, traced.sites)))
        cause = 'The traced hooks differ from one call to the next';
    }
    if (cause && !this.everyStep) {
      this.everyStep = true;
      notice(
        `${cause}, so the hooks are traced again on every step, which is slower. The step tensor and tf.random* need no new trace.`,
      );
    }
    this.seen.add(batch.form);
    // The trace may have made variables that a checkpoint has as frozen.
    if (await variables.push()) return this.current(batch, moment);
    this.traces.set(batch.form, traced);
    return traced;
  }

  /** Most traces repeat the one before, whose call stacks then serve again. One that does not is made anew. */
  private retrace(batch: HostBatch, moment: Moment): Trace {
    const { form } = batch;
    const earlier = this.latest?.form === form ? this.latest : undefined;
    let trace: Trace | undefined;
    if (earlier?.steady && !this.everyStep) {
      const { sites } = earlier.trace;
      try {
        const again = this.trace(batch, moment, sites);
        if (!again.impurity && again.sites.length === sites.length && sameGraph(earlier.trace, again)) trace = again;
      } catch {
        // It comes again, with the right lines.
      }
    }
    const repeated = trace !== undefined;
    trace ??= this.trace(batch, moment);
    this.latest = { form, trace, steady: repeated || !earlier || sameGraph(earlier.trace, trace) };
    return trace;
  }

  private trace(batch: HostBatch, { seed, step, part }: Moment, sites: Error[] = []): Trace {
    const { run, purpose } = this;
    seedRandom(seed, 'trace', step, part);
    return traceHooks(run.setup, (tracer) => {
      tracer.borrowedSites = sites;
      const traced = purpose.trace(tracer, run.setup, batch, this.reduction);
      const keep = (form: unknown): Kept => ({ form, nodes: tensorsIn(form).map((tensor) => tracer.nodeOf(tensor)) });
      const results = keep(traced.results);
      const { checks, assigned, impurity } = tracer;
      return {
        graph: buildGraph(
          [...results.nodes, ...checks.map(({ value }) => value)],
          purpose.training ? assigned : undefined,
        ),
        results,
        mould: mouldOf(results.form),
        checks,
        readable: mapValues((purpose.readable && traced.readable) || {}, (make) => keep(make())),
        examined: keep(traced.examined),
        assigned: [...assigned.values()],
        transfers: transfersOf(tracer),
        anatomy: anatomyOf(tracer, traced),
        impurity,
        sites: tracer.sites,
      };
    });
  }
}
