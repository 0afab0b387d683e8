// What a trace for an export keeps whole: layers, losses, collectives, logs and gradients of the user's own.
import { float, int, literal, open } from '../writing/text.ts';
import { snakeCase } from '../writing/names.ts';
import { uniformValue } from './elementwise.ts';
import { asHeld, call, channelsFirst, type Form } from './form.ts';

export const LAYER_FORMS: Record<string, Form> = {
  '@linear': (w, { x, weight, bias }) => call('F.linear', w.as(x), w.as(weight, [1, 0]), bias && w.as(bias)),
  '@embedding': (w, { ids, table }) => `F.embedding(${w.as(ids)}, ${w.as(table)})`,
  '@layerNorm'(w, { x, weight, bias }, { dims, epsilon }) {
    const affine = [weight && w.as(weight), bias && `${weight ? '' : 'bias='}${w.as(bias)}`];
    return call('F.layer_norm', w.as(x), `[${dims.join(', ')}]`, ...affine, `eps=${float(epsilon)}`);
  },
  '@batchNorm'(w, { x, mean }, { axis, training, momentum, epsilon }) {
    const order = channelsFirst(x.shape.length, axis);
    const layer = w.as(mean).replace('.running_mean', '');
    const options = [
      open('bool', training),
      `momentum=${Number((1 - momentum).toPrecision(12))}`,
      `eps=${float(epsilon)}`,
    ];
    return { text: call('batch_norm', w.as(x, order), layer, ...options), order, effect: true };
  },
  '@dropout'(w, { x }, { rate, training }) {
    const { text, order } = asHeld(w, x);
    const args = [text, open('float', rate), open('bool', training)];
    return { text: call(open('dropout', x.shape[0] ?? 1), ...args), order, effect: true };
  },
  '@crossEntropy'(w, { z, ids }, { smoothing }) {
    const logits = w.as(z, channelsFirst(z.shape.length));
    const smoothed = smoothing > 0 && `label_smoothing=${float(smoothing)}`;
    return call('F.cross_entropy', logits, w.as(ids), "reduction='none'", smoothed);
  },
  '@collective'(w, inputs, { method, op, half, root, capacity, group }) {
    const text = call(
      `replica.${snakeCase(method)}`,
      ...Object.values(inputs).map((each) => w.as(each)),
      (root ?? capacity) !== undefined && int(root ?? capacity),
      op && op !== 'sum' && literal(op),
      group !== 'all' && `group=${literal(group)}`,
      half && 'half=True',
    );
    return { text, effect: true };
  },
  '@log'(w, { value, weight }, { name, reduce }) {
    const { text, order } = asHeld(w, value);
    const options = [
      reduce !== 'mean' && literal(reduce),
      weight && `weight=${w.as(weight, order)}`,
      w.once && 'once=True',
    ];
    return { text: call('log', literal(name), text, ...options), effect: true };
  },
  '@withGradient'(w, { value, ...others }, { dy, gradients }) {
    const { text, order } = asHeld(w, value);
    if (gradients.every((gradient) => uniformValue(gradient) === 0)) return { text: `${text}.detach()`, order };
    // The inputs come first, and then what the gradient reads of the forward pass.
    const all = Object.values(others);
    const [inputs, saved] = [all.slice(0, gradients.length), all.slice(gradients.length)];
    return call('with_gradient', w.as(value), w.define([dy, ...saved], gradients), ...inputs.map((each) => w.as(each)));
  },
};
