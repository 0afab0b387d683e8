// Writes model.py.
import * as tf from '@tensorflow/tfjs';
import { errorAt } from '../../graph/origin.ts';
import type { Situation } from '../tracing/sketch.ts';
import type { Scope, WrittenFunction } from './body.ts';
import { Branches } from './branches.ts';
import { groupBy } from './loops.ts';
import { HELPERS } from './names.ts';
import { indented, unmasked, withVariables } from './text.ts';
import { wrapped } from './wrap.ts';

const HEAD = `"""The model and the hooks of a Lockstep run. step.py calls them in turn.

Images come and go with their channels last, as the data has them.
\`replica\` tells each process about its shard of the global batch.
"""`;

const SIGNATURES = {
  prepare: ['model, batch', "From a shard, as a list of tensors, to the model's input."],
  losses: ['model, output, batch', "Gives the sum of the shard's losses, and a term that counts once."],
  reduce_gradients: ['model, gradients', "Joins the processes' gradients, in the place of DDP."],
  update: ['model, gradients, loss', 'Takes the step, alike in every process. Gives the gradient norm.'],
  before_evaluation: ['model', 'What this assigns lasts for one validation.'],
};

function constructorOf({ homes, trained }: Scope): string {
  const made = [...homes.values()].flatMap(({ name, key, slot, order }) => {
    if (slot !== undefined) return [];
    const { shape, dtype } = tf.engine().registeredVariables[name];
    const type = dtype === 'float32' ? [] : [`dtype=torch.${dtype === 'bool' ? 'bool' : 'long'}`];
    const [attribute, within] = key.split('.');
    const maker = trained.includes(key) ? 'trained' : 'kept';
    return { attribute, within, value: `${maker}(${[...order.map((axis) => shape[axis]), ...type].join(', ')})` };
  });
  const lines = [...groupBy(made, ({ attribute }) => attribute)].map(([attribute, all]) => {
    const [{ within, value }] = all;
    if (within) return `self.${attribute} = Layer(${all.map((each) => `${each.within}=${each.value}`).join(', ')})`;
    return value.startsWith('kept') ? `self.register_buffer('${attribute}', ${value})` : `self.${attribute} = ${value}`;
  });
  return `def __init__(self):\n${indented(['super().__init__()', ...lines].join('\n'))}`;
}

function importsOf(code: string): string {
  const uses = (start: string): boolean => new RegExp(`(?<![.\\w])${start}`).test(code);
  const helpers = HELPERS.filter((name) => uses(`${name}\\(`));
  const fromOps = `from ops import ${helpers.join(', ')}`;
  const groups = [
    [uses('torch\\.') && 'import torch', uses('F\\.') && 'import torch.nn.functional as F', 'from torch import nn'],
    [
      'import schedules',
      ...(fromOps.length < 80 ? [fromOps] : wrapped(`from ops import (${helpers.join(', ')})`)),
      uses('replica\\.') && 'from replicas import replica',
    ],
  ];
  return groups.map((lines) => lines.filter(Boolean).join('\n')).join('\n\n');
}

export type Version = WrittenFunction & { situation: Situation };

/** All that was traced of each function. */
export type Functions = Record<'forward' | keyof typeof SIGNATURES, Version[]>;

/** `rate` is Python for the schedule. With `byReplica`, the text holds only for the counts that were traced. */
export function writeModule(scope: Scope, functions: Functions, rate: string): { text: string; byReplica: boolean } {
  const branches = new Branches();
  const { forward } = functions;
  const bodyOf = (versions: Version[]): string => withVariables(branches.merge(versions).join('\n').trim());
  function define([name, [parameters, purpose]]: [string, string[]]): string[] {
    const versions = functions[name as keyof Functions];
    const body = versions.length > 0 && bodyOf(versions);
    return body ? [`def ${name}(${parameters}):\n${indented(`"""${purpose}"""\n${body}`)}`] : [];
  }

  if (new Set(forward.map(({ parameters }) => String(parameters))).size > 1)
    throw errorAt(
      { hook: 'inputPre' },
      'For an export, the model must always get the same number and kinds of tensors.',
    );
  const method = `def forward(${['self', ...forward[0].parameters].join(', ')}):\n${indented(bodyOf(forward))}`;
  const code = [
    `class Model(nn.Module):\n${indented(`${constructorOf(scope)}\n\n${method.replace(/(?<![.\w])model\./g, 'self.')}`)}`,
    ...Object.entries(SIGNATURES).flatMap(define),
  ].map((definition) => definition.replace(/\n{3,}/g, '\n\n'));
  const customs = [...scope.customs.values()].filter(({ name }) => code.join().includes(`${name}(`));
  const sources = customs.map(({ source }) => source);

  const laidOut = (text: string): string => unmasked(text.split('\n').flatMap(wrapped).join('\n'));
  const head = [HEAD, importsOf([...sources, ...code].join('\n')), laidOut(`learning_rate = ${rate}`)].join('\n\n');
  return { text: `${[head, ...sources, ...code.map(laidOut)].join('\n\n\n')}\n`, byReplica: branches.byReplica };
}
