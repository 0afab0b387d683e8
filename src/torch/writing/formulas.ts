// A trace knows only numbers. Traces of several shards show how each number follows from the shard.
import type { Situation } from '../tracing/sketch.ts';
import { filled, float, OPEN, type NumberKind } from './text.ts';

type Term = [python: string, valueAt: (situation: Situation) => number];

/** R, B, C, I and S stand for these. */
const SYMBOLS: Record<string, string> = { R: 'rows', B: 'batch_size', C: 'count', I: 'id', S: 'start' };

/** A number is a multiple of one of these, perhaps with something added. The likelier ones come first. */
const WHOLE_TERMS: Term[] = [
  ['R', ({ rows }) => rows],
  ['B', ({ batch }) => batch],
  ['C', ({ count }) => count],
  ['I', ({ id }) => id],
  ['S', ({ start }) => start],
  ['S + R', ({ start, rows }) => start + rows],
  ['B - R', ({ batch, rows }) => batch - rows],
  ['B - S - R', ({ batch, start, rows }) => batch - start - rows],
  ['R * R', ({ rows }) => rows * rows],
  ['R * B', ({ rows, batch }) => rows * batch],
  ['B * B', ({ batch }) => batch * batch],
  ['R * C', ({ rows, count }) => rows * count],
  ['R * I', ({ rows, id }) => rows * id],
  ['R // 2', ({ rows }) => Math.floor(rows / 2)],
  ['R - R // 2', ({ rows }) => Math.ceil(rows / 2)],
  ['C - I', ({ count, id }) => count - id],
  ['(I + 1) % C', ({ count, id }) => (id + 1) % count],
  ['(I - 1) % C', ({ count, id }) => (id + count - 1) % count],
];

const REAL_TERMS: Term[] = [
  ...WHOLE_TERMS,
  ['1 / B', ({ batch }) => 1 / batch],
  ['1 / C', ({ count }) => 1 / count],
  // A shard may be empty.
  ['1 / max(R, 1)', ({ rows }) => 1 / rows],
  ['R / B', ({ rows, batch }) => rows / batch],
  ['1 / max(B - 1, 1)', ({ batch }) => 1 / (batch - 1)],
  ['B / max(B - 1, 1)', ({ batch }) => batch / (batch - 1)],
  ['1 / max(R - 1, 1)', ({ rows }) => 1 / (rows - 1)],
  ['R / max(R - 1, 1)', ({ rows }) => rows / (rows - 1)],
  ['R ** 0.5', ({ rows }) => rows ** 0.5],
  ['B ** 0.5', ({ batch }) => batch ** 0.5],
  ['B ** -0.5', ({ batch }) => batch ** -0.5],
  ['C ** 0.5', ({ count }) => count ** 0.5],
];

/** A float32 has seven digits, and the user's formula may have rounded more than once. */
const TOLERANCE = 5e-7;

function formula(values: number[], situations: Situation[], real: boolean): string | undefined {
  const number = real ? float : String;
  if (values.every((value) => Object.is(value, values[0]))) return number(values[0]);
  for (const shifted of [false, true]) {
    for (const [python, valueAt] of real ? REAL_TERMS : WHOLE_TERMS) {
      const terms = situations.map(valueAt);
      // Any two points lie on a line.
      if (new Set(terms).size < (shifted ? 3 : 2)) continue;
      const [least, most] = [Math.min(...terms), Math.max(...terms)].map((term) => terms.indexOf(term));
      const slope = shifted
        ? (values[most] - values[least]) / (terms[most] - terms[least])
        : values[most] / terms[most];
      const offset = shifted ? values[least] - slope * terms[least] : 0;
      for (const digits of real ? [3, 6, 8] : [15]) {
        const [factor, shift] = [slope, offset].map((each) => Number(each.toPrecision(digits)));
        const misses = (value: number, at: number): boolean =>
          !(Math.abs(factor * terms[at] + shift - value) <= (real ? TOLERANCE * Math.abs(value) : 0));
        if (values.some(misses) || !(real || (Number.isInteger(factor) && Number.isInteger(shift)))) continue;
        const term = python.replace(/[A-Z]/g, (symbol) => `replica.${SYMBOLS[symbol]}`);
        const scaled = factor === 1 ? term : filled(`${number(factor)} * #`, /#/g, () => term);
        const text = shift === 0 ? scaled : `${scaled} ${shift < 0 ? '-' : '+'} ${number(Math.abs(shift))}`;
        return real && !/ \/ |\d\.\d/.test(text) ? `float(${text})` : text;
      }
    }
  }
  return undefined;
}

function written(kind: NumberKind, values: number[], situations: Situation[]): string | undefined {
  if (kind === 'bool') {
    if (values.every((value) => value === values[0])) return values[0] ? 'True' : 'False';
    return values.every((value, at) => value === Number(situations[at].training)) ? 'model.training' : undefined;
  }
  if (kind !== 'generator' && kind !== 'dropout') return formula(values, situations, kind === 'float');
  const own = values.every((length, at) => length * situations[0].rows === values[0] * situations[at].rows);
  if (kind === 'dropout') return own ? 'F.dropout' : 'shared_dropout';
  return own ? '' : ', generator=replica.shared';
}

/** What is left of a text without its open numbers. */
export const skeletonOf = (text: string): string => text.replace(OPEN, '‹$1›');

/** One text for all situations, given each one's, or none if they differ by more than numbers that have a formula. */
export function generalised(texts: string[], situations: Situation[]): string | undefined {
  if (new Set(texts.map(skeletonOf)).size > 1) return undefined;
  const found = texts.map((text) => [...text.matchAll(OPEN)]);
  const columns = found[0].map((_, place) => found.map((numbers) => Number(numbers[place][2])));
  const kinds = found[0].map(([, kind]) => kind as NumberKind);
  const varies = (place: number): boolean => new Set(columns[place]).size > 1;
  // An empty shard leaves -1 no answer if another length is 0 too.
  const inferred = kinds.every((kind, place) => kind !== 'int' || !varies(place));
  const numbers = kinds.map((kind, place) =>
    kind === 'length' && varies(place) && inferred ? '-1' : written(kind, columns[place], situations),
  );
  if (numbers.includes(undefined)) return undefined;
  return filled(texts[0], OPEN, () => numbers.shift()!).replace(/ \+ -(?=\d)/g, ' - ');
}
