// From a run's traced hooks to model.py, and to what the rest of the project must know about it.
import { mapValues } from '../graph/evaluate.ts';
import { nodesInOrder, type Node } from '../graph/node.ts';
import { allVariables } from '../loop/model.ts';
import { Constants } from './constants.ts';
import type { Folder } from './folder.ts';
import { customForms } from './forms/custom.ts';
import { communicates, type Sketch } from './tracing/sketch.ts';
import { survey, type Sketched, type Subject, type Survey, type Trial } from './tracing/survey.ts';
import { sketchBeforeEvaluation } from './tracing/update.ts';
import { homesOf, type Home } from './variables.ts';
import { writeFunction, type Scope } from './writing/body.ts';
import { writeModule, type Functions, type Version } from './writing/module.ts';

/**
 * Counts of replicas, each with how many batch sizes are traced. The first round is enough for hooks that never look
 * at their replica, and the second for those that come out the same on each. Otherwise the export is for the third's.
 */
const ROUNDS: Record<number, number>[] = [
  { 1: 3, 2: 1 },
  { 1: 3, 2: 3, 3: 3, 4: 1, 8: 1, 16: 1 },
  Object.fromEntries([1, 2, 3, 4, 5, 6, 7, 8, 16, 32, 64].map((count) => [count, 3])),
];

export interface ModelFacts {
  variables: Home[];
  hasCollectives: boolean;
  assignedInPass: string[];
  metrics: [name: string, reduce: string][];
  /** The numbers of processes that it works for, unless it does for any. */
  counts?: number[];
  groups: Record<number, [string, number[]][]>;
}

/** What is kept of a trial. */
interface Draft extends Pick<ModelFacts, 'hasCollectives' | 'assignedInPass' | 'metrics'> {
  functions: Omit<Functions, 'before_evaluation'>;
  usesReplica: boolean;
}

const ofReplicas = ({ passes, reductions }: Trial): Sketch[] => [
  ...passes.flatMap(({ sketches }) => sketches),
  ...reductions.map(({ sketch }) => sketch),
];

const nodesOf = (trial: Trial): Node[] =>
  nodesInOrder(
    [...ofReplicas(trial), trial.update.sketch].flatMap(({ roots, assigned }) => [
      ...roots,
      ...assigned.map(([, node]) => node),
    ]),
  );

function draftOf(scope: Scope, trial: Trial): Draft {
  const { passes, reductions, update } = trial;
  const write = ({ situation, sketch }: Sketched): Version => ({ situation, ...writeFunction(scope, sketch) });
  const [losses, forward, prepare] = [2, 1, 0].map((place) =>
    passes.map(({ situation, sketches }) => write({ situation, sketch: sketches[place] })),
  );
  const nodes = nodesOf(trial);
  return {
    functions: { prepare, forward, losses, reduce_gradients: reductions.map(write), update: [write(update)] },
    usesReplica: reductions.length > 0 || passes.some(({ usesReplica }) => usesReplica),
    hasCollectives: nodes.some(communicates),
    assignedInPass: ofReplicas(trial).flatMap(({ assigned }) => assigned.map(([name]) => name)),
    metrics: nodes.flatMap(({ op, attrs }) => (op === '@log' ? [[attrs.name, attrs.reduce] as [string, string]] : [])),
  };
}

const draftsIn = (found: Survey<Draft>): Draft[] => [...found.values()].flatMap(({ digests }) => digests);

export async function exportModelCode(subject: Subject, rate: string, folder: Folder): Promise<ModelFacts> {
  const { setup } = subject;
  const constants = new Constants();
  let scope: Scope | undefined;
  function digest(trial: Trial): Draft {
    if (!scope) {
      const homes = homesOf(allVariables(), nodesOf(trial));
      const trained = subject.trained.map((name) => homes.get(name)!.key);
      scope = { homes, trained, customs: customForms(), store: constants.store };
    }
    return draftOf(scope, trial);
  }
  function write(drafts: Draft[]): ReturnType<typeof writeModule> {
    const all = (name: string): Version[] =>
      drafts.flatMap(({ functions }) => functions[name as keyof typeof functions]);
    const functions = mapValues(drafts[0].functions, (_, name) => all(name)) as Draft['functions'];
    const [{ situation }] = functions.update;
    const before = writeFunction(scope!, sketchBeforeEvaluation({ ...setup, withLines: true }));
    return writeModule(scope!, { ...functions, before_evaluation: [{ situation, ...before }] }, rate);
  }

  for (let round = 0; ; round++) {
    const isLast = round === ROUNDS.length - 1;
    const own = round > 0 && { [setup.settings.replicas]: isLast ? 3 : 1 };
    const counts = Object.entries({ ...own, ...ROUNDS[round] }).map(([count, sizes]): [number, number] => [
      Number(count),
      sizes,
    ]);
    const found = await survey(subject, counts, digest);
    const drafts = draftsIn(found);
    const groups = Object.fromEntries(
      [...found].flatMap(([count, { groups }]) => (groups.length > 0 ? [[count, groups]] : [])),
    );
    const isAlike = found.size === counts.length && Object.keys(groups).length === 0;
    if (!isLast && !(isAlike && (round > 0 || !drafts.some(({ usesReplica }) => usesReplica)))) continue;
    const { text, byReplica } = write(drafts);
    if (byReplica && !isLast) continue;

    constants.save(text, folder);
    folder.add('model.py', text);
    const known = [...found.keys()];
    if (isLast) {
      folder.warn(
        `These hooks differ from replica to replica, so they are exported for ${known.join(', ')} processes. ` +
          'In a job of another size, the processes past the next smaller number stay idle.',
      );
    }
    return {
      variables: [...scope!.homes.values()],
      hasCollectives: drafts.some(({ hasCollectives }) => hasCollectives),
      assignedInPass: [...new Set(drafts.flatMap(({ assignedInPass }) => assignedInPass))],
      metrics: [...new Map(drafts.flatMap(({ metrics }) => metrics))],
      counts: isLast ? known : undefined,
      groups,
    };
  }
}
