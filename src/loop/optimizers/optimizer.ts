// An optimizer is a transform from gradients to changes, with its memory in variables that are keyed by name.
import * as tf from '@tensorflow/tfjs';
import { describeValue } from '../../graph/nest.ts';
import { checkKeys } from '../../graph/spelling.ts';
import type { Variables } from '../hooks.ts';
import { asVariables } from '../model.ts';
import { checkNumber } from '../options.ts';
import type { Schedule } from './schedules.ts';

export const SLOT_PREFIX = 'optimizer/';

type Advance = (name: string, next: (old: tf.Tensor) => tf.Tensor, initial?: number) => tf.Tensor;

interface Update {
  lr: tf.Scalar;
  /** The number of this update, from 1. */
  t: tf.Scalar;
  /** Replaces a scalar that all variables share by `next` of it, and gives the new value. It starts at `initial`, or 0. */
  shared: Advance;
}

export interface Parameter {
  name: string;
  weights: tf.Tensor;
  /** In a chain, what the transform before this one has made of the gradient. */
  gradient: tf.Tensor;
  /** As `shared`, for a tensor of this variable's own. */
  slot: Advance;
}

/** Does once what all variables share, and returns the function that transforms one variable's gradient. */
export type Transform = (update: Update) => (parameter: Parameter) => tf.Tensor;

interface VariableGroup {
  /** A list, or a pattern for their names. A variable belongs to the first group that has it. */
  variables: Variables | RegExp;
  /** Multiplies the rate. Default 1. */
  lrScale?: number;
  /** By default the optimizer's. */
  weightDecay?: number;
}

export interface OptimizerOptions {
  /** A number, or a function of the step such as one of `schedules`. By default the `lr` setting. */
  lr?: number | Schedule;
  /** Each update takes `lr × weightDecay` of the weights away, apart from the gradient. */
  weightDecay?: number;
  groups?: VariableGroup[];
}

let made = 0;

/** Makes optimizers count from the start again, so that their slots are named alike in every run. */
export const forgetOptimizers = (): void => void (made = 0);

/** Two transforms of a chain may use one name, and the second then gets a number. `done` holds this update's values. */
function advancing(prefix: string, shape: number[], done = new Map<string, tf.Tensor>()): Advance {
  const uses = new Map<string, number>();
  return (name, next, initial = 0) => {
    const use = uses.set(name, (uses.get(name) ?? 0) + 1).get(name)!;
    const key = prefix + name + (use > 1 ? `/${use}` : '');
    if (done.has(key)) return done.get(key)!;
    const variable =
      tf.engine().registeredVariables[key] ?? tf.variable(tf.fill(shape, initial, 'float32'), false, key);
    const value = next(variable.clone());
    variable.assign(value);
    return done.set(key, value).get(key)!;
  };
}

function groupOf(
  group: VariableGroup,
  decay: number,
): { has(name: string): boolean; lrScale: number; weightDecay: number } {
  checkKeys(group, 'an option of a group', ['variables', 'lrScale', 'weightDecay']);
  const { variables, lrScale = 1, weightDecay = decay } = group;
  for (const [name, value] of Object.entries({ lrScale, weightDecay })) checkNumber(name, value);
  if (variables instanceof RegExp) return { has: (name) => name.search(variables) >= 0, lrScale, weightDecay };
  const names = new Set(asVariables(variables).map(({ name }) => name));
  return { has: (name) => names.has(name), lrScale, weightDecay };
}

export class Optimizer {
  readonly name: string;
  readonly lr?: number | Schedule;
  /** What its slots' names begin with. The loop gives its own optimizer the bare prefix. */
  prefix = `${SLOT_PREFIX}${++made}/`;
  private readonly transform: Transform;
  private readonly groups: ReturnType<typeof groupOf>[];

  /** What `transform` gives is added to the weights. */
  constructor(name: string, transform: Transform, { lr, weightDecay = 0, groups = [] }: OptimizerOptions) {
    if (lr !== undefined && typeof lr !== 'function') checkNumber('lr', lr);
    this.name = name;
    this.lr = lr;
    this.transform = transform;
    this.groups = [...groups, { variables: /^/ }].map((group) => groupOf(group, weightDecay));
  }

  /** The rate for a step, where the optimizer has one of its own. */
  lrAt(step: number): number | undefined {
    const lr = typeof this.lr === 'function' ? this.lr(step) : this.lr;
    if (this.lr !== undefined) checkNumber(`The rate for step ${step}`, lr);
    return lr;
  }

  /** Updates the variables that `gradients` names. Outside the loop, an optimizer with a schedule must be given `lr`. */
  applyGradients(gradients: Record<string, tf.Tensor>, lr?: tf.Scalar | number): void {
    const rate = lr ?? this.lr ?? 1e-3;
    if (typeof rate === 'function')
      throw new Error('Only the loop follows a schedule. Pass the rate to applyGradients.');
    tf.tidy(() => {
      const done = new Map<string, tf.Tensor>();
      const t = advancing(this.prefix, [], done)('updates', (count) => count.add(1)) as tf.Scalar;
      const rules = this.groups.map(({ has, lrScale, weightDecay }) => {
        const scaled = tf.mul<tf.Scalar>(rate, lrScale);
        const changeOf = this.transform({ lr: scaled, t, shared: advancing(`${this.prefix}shared/`, [], done) });
        return { has, changeOf, decay: weightDecay > 0 ? scaled.mul(weightDecay) : undefined };
      });
      for (const [name, gradient] of Object.entries(gradients)) {
        const weights = tf.engine().registeredVariables[name];
        const { changeOf, decay } = rules.find(({ has }) => has(name))!;
        const change = changeOf({ name, weights, gradient, slot: advancing(`${this.prefix}${name}/`, weights.shape) });
        if (!(change instanceof tf.Tensor))
          throw new Error(`A transform must give a tensor, but gave ${describeValue(change)}.`);
        weights.assign((decay ? weights.sub(weights.mul(decay)) : weights).add(change));
      }
    });
  }
}
