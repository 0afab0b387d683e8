// Sketches one pass of each replica, as the three functions prepare, forward and losses.
import * as tf from '@tensorflow/tfjs';
import { replicaRequests } from '../../distribute/replicate.ts';
import { shardsOf } from '../../distribute/shards.ts';
import { mapLeaves, mapTensors, tensorsIn } from '../../graph/nest.ts';
import { nameOf, type Node } from '../../graph/node.ts';
import type { Tracer } from '../../graph/tracer.ts';
import { feedShard, tensorFedBy, type HostBatch } from '../../loop/tracing/feeds.ts';
import { forward, type Forward } from '../../loop/tracing/forward.ts';
import { judgementOf, traceMetrics } from '../../loop/tracing/passes.ts';
import type { Reduction } from '../../loop/tracing/scalar-loss.ts';
import { literal, nested } from '../writing/text.ts';
import { outlineHooks, recorded, type Tracing } from './outlining.ts';
import { given, hasEffect, type Situation, type Sketch } from './sketch.ts';

/** Training, or validation. */
export interface Mode {
  training: boolean;
  batch: HostBatch;
  reduction?: Reduction;
}

export interface Pass {
  situation: Situation;
  /** Of prepare, forward and losses. Write them last to first: each hands on what the later ones have looked up. */
  sketches: Sketch[];
  /** The names of the variables that `gradPre` has chosen. */
  chosen: string[];
  /** Whether a hook has looked at its replica. If none has, the pass follows from the shard's size alone. */
  usesReplica: boolean;
  /** Makes the output and the batch of this replica, for a trace of what follows the pass. */
  left(tracer: Tracer, change: (node: Node) => Node): { output: unknown; batch: unknown };
}

const FIRST_HOOKS = ['inputPre', 'createModel', 'lossPre'];

function functionOf({ origin }: Node): number {
  const place = FIRST_HOOKS.indexOf(origin?.hook ?? '');
  return place < 0 ? 2 : place;
}

/** How Python reaches each tensor of a nest, in the order of `tensorsIn`. */
function pathsIn(nest: unknown, path: string): string[] {
  if (nest instanceof tf.Tensor) return [path];
  if (tensorsIn(nest).length === 0) return [];
  const step = (key: string): string => (Array.isArray(nest) ? key : literal(key));
  return Object.entries(nest as object).flatMap(([key, part]) => pathsIn(part, `${path}[${step(key)}]`));
}

interface Recording {
  input: unknown;
  pass: Forward;
  calls: Node[];
  assigned: Sketch['assigned'];
}

function sketchesOf(tracer: Tracer, { input, pass, calls, assigned }: Recording, reduction?: Reduction): Sketch[] {
  const nodesIn = (nest: unknown): Node[] => tensorsIn(nest).map((tensor) => tracer.nodeOf(tensor));
  const [inputs, outputs, [loss, extraLoss]] = [input, pass.output, [pass.loss, pass.extraLoss]].map(nodesIn);
  const outputPaths = new Map(pathsIn(pass.output, 'output').map((path, place) => [outputs[place], path]));
  const outputForm = mapLeaves(pass.output, (leaf) => (leaf instanceof tf.Tensor ? leaf : null));
  /** What a function uses of an earlier one beside its arguments, as a loss does of the logits behind a softmax. */
  const passed: Node[] = [];
  const passedAs = (node: Node): string => `replica.passed[${passed.indexOf(node)}]`;

  const results: ((write: (node: Node) => string) => string)[] = [
    (write) => (inputs.length === 1 ? write(inputs[0]) : `(${inputs.map((node) => write(node)).join(', ')})`),
    (write) => {
      const left = [...outputs];
      return nested(outputForm, (leaf) => (leaf ? write(left.shift()!) : 'None'));
    },
    (write) => {
      const total = loss.shape.length > 0 ? '.sum()' : reduction === 'mean' ? ' * replica.rows' : '';
      return `${write(loss)}${total}, ${extraLoss ? write(extraLoss) : '0.0'}`;
    },
  ];
  // What only training does comes last, so that all before it is written once.
  const isLate = ({ origin }: Node): number => Number(origin?.hook === 'gradPre');
  calls.sort((a, b) => isLate(a) - isLate(b));
  const hints = new Map([
    [extraLoss, 'extra_loss'],
    [loss, 'loss'],
  ]);
  return FIRST_HOOKS.map((hook, place): Sketch => {
    const isOwn = (node: Node): boolean => functionOf(node) === place;
    const isEarlier = (node: Node): boolean => functionOf(node) < place && node.op !== 'Const';
    return {
      hook,
      parameters: place === 1 ? inputs : [],
      calls,
      get roots() {
        const wanted = [inputs, outputs, extraLoss ? [loss, extraLoss] : [loss]][place];
        return [...calls.filter(hasEffect).filter(isOwn), ...passed.filter(isOwn), ...wanted];
      },
      assigned: assigned.filter(([, node]) => isOwn(node)),
      hints,
      isEarlier,
      lookUp(node) {
        if (place === 2 && outputPaths.has(node)) return outputPaths.get(node);
        if (node.op === 'Feed') return `${place === 1 ? 'replica.' : ''}batch[${tensorFedBy(nameOf(node))}]`;
        if (!isEarlier(node)) return undefined;
        if (!passed.includes(node)) passed.push(node);
        return passedAs(node);
      },
      ending: (write) => [
        ...passed.filter(isOwn).map((node) => `${passedAs(node)} = ${write(node)}`),
        `return ${results[place](write)}`,
      ],
    };
  });
}

function leftBy({ output, batch }: Forward): Pass['left'] {
  const paths = { output: pathsIn(output, 'replica.output'), batch: pathsIn(tensorsIn(batch), 'replica.batch') };
  return (tracer, change) => {
    const again = (nest: unknown, all: string[]): unknown =>
      mapTensors(nest, (tensor, place) => tracer.tensorOf(change(given(all[place], tensor as never))));
    return { output: again(output, paths.output), batch: again(batch, paths.batch) };
  };
}

/** A pass for each replica of `setup`, with a global batch of `examples`. */
export function sketchPasses(setup: Tracing, { training, batch, reduction }: Mode, examples: number): Pass[] {
  const count = setup.strategy.replicas;
  const shards = shardsOf(examples, count);
  let input: unknown;
  const inputPre: Tracing['hooks']['inputPre'] = (context) => (input = setup.hooks.inputPre(context));
  const watched = { ...setup, hooks: { ...setup.hooks, inputPre } };
  return outlineHooks(setup, (tracer) =>
    setup.strategy.trace(tracer, {
      shards,
      body(replica, rows): Pass {
        const { id } = replica;
        const requests = replicaRequests.count;
        let looked = false;
        const seen = new Proxy(replica, { get: (target, key) => ((looked = true), Reflect.get(target, key)) });
        const { result: pass, ...made } = recorded(tracer, () => {
          const result = forward(tracer, watched, seen, feedShard(tracer, batch, id, rows), rows, training);
          const judgement = tracer.within({ hook: 'metrics', replica: id }, () => judgementOf(result, setup));
          tracer.within({ hook: 'metrics', replica: id }, () => traceMetrics(tracer, setup, result, judgement));
          return result;
        });
        return {
          situation: { training, count, batch: examples, id, start: shards[id].start, rows },
          sketches: sketchesOf(tracer, { input, pass, ...made }, reduction),
          chosen: pass.variables.map(({ name }) => name),
          usesReplica: looked || replicaRequests.count > requests,
          left: leftBy(pass),
        };
      },
    }),
  );
}
