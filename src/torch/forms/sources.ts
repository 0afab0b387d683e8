// Ops that make a tensor from nothing.
import type { Node } from '../../graph/node.ts';
import { int, ints, literal, open } from '../writing/text.ts';
import { numberOf, ON_DEVICE, type Form, type Written } from './form.ts';

/** More values than these go into a file. */
const WRITTEN_OUT = 16;

const drawn = (name: string, { shape }: Node): string =>
  `torch.${name}([${ints(shape)}], ${ON_DEVICE}${open('generator', shape[0] ?? 1)})`;

const random = (text: string): Written => ({ text, effect: true });

export const SOURCE_FORMS: Record<string, Form> = {
  Const(w, _, __, node) {
    const { shape, dtype } = node;
    const values = node.values!;
    if (values.length <= 1) {
      const value = numberOf(dtype, values[0] ?? 0);
      return shape.length === 0
        ? `torch.tensor(${value}, ${ON_DEVICE})`
        : `torch.full([${ints(shape)}], ${value}, ${ON_DEVICE})`;
    }
    const shaped = (flat: string): string => (shape.length === 1 ? flat : `${flat}.view(${ints(shape)})`);
    if (dtype !== 'bool' && values.length > 2 && values.every((value, at) => value === at))
      return shaped(`torch.arange(${numberOf(dtype, values.length)}, ${ON_DEVICE})`);
    if (values.length > WRITTEN_OUT) return `constant(${literal(w.store(node))})`;
    return shaped(`torch.tensor([${Array.from(values, (value) => numberOf(dtype, value)).join(', ')}], ${ON_DEVICE})`);
  },
  Range(_, __, { start, stop, step }, { dtype, shape: [length] }) {
    if (start === 0 && step === 1 && stop >= 0) return `torch.arange(${numberOf(dtype, length)}, ${ON_DEVICE})`;
    // TensorFlow.js counts down by 1 unless it is told another step.
    const [first, stride] = [start, stop < start && step === 1 ? -1 : step].map((value) => numberOf(dtype, value));
    return `${first} + ${stride} * torch.arange(${int(length)}, ${ON_DEVICE})`;
  },
  LinSpace: (_, __, { start, stop, num }) =>
    `torch.linspace(${open('float', start)}, ${open('float', stop)}, ${int(num)}, ${ON_DEVICE})`,
  '@eye': (_, __, ___, { shape }) => `torch.eye(${ints(shape)}, ${ON_DEVICE})`,
  RandomUniform: (_, __, ___, node) => random(drawn('rand', node)),
  '@normal': (_, __, ___, node) => random(drawn('randn', node)),
  '@truncatedNormal': (_, __, ___, node) => random(`truncated_normal(${drawn('rand', node)})`),
};
