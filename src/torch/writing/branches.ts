// Makes one function of the versions that were traced. What they share is written once, and the rest under conditions.
import { errorAt } from '../../graph/origin.ts';
import type { Situation } from '../tracing/sketch.ts';
import { generalised, skeletonOf } from './formulas.ts';
import { groupBy } from './loops.ts';
import type { Line } from './statements.ts';
import { indented } from './text.ts';

export interface Version {
  situation: Situation;
  lines: Line[];
}

type Test = [python: string, holds: (situation: Situation) => boolean];

const placeOf = ({ situation: { count, id } }: Version): string => `(${count}, ${id})`;
const textOf = ({ lines }: Version): string => lines.map(({ text }) => text).join('\n');
const groups = (versions: Version[], keyFor: (version: Version) => unknown): Version[][] => [
  ...groupBy(versions, keyFor).values(),
];
const allAgree = (parts: Version[][], keyFor: (version: Version) => string): boolean =>
  parts.every((part) => new Set(part.map(keyFor)).size === 1);

/** The simplest condition that holds for the chosen versions and for none of the others. */
function condition(chosen: Version[], others: Version[]): string {
  const [{ situation: first }] = chosen;
  const most = (field: 'count' | 'id'): number => Math.max(...chosen.map(({ situation }) => situation[field]));
  const candidates: Test[] = [
    [`${first.training ? '' : 'not '}model.training`, ({ training }) => training === first.training],
    [`replica.count == ${first.count}`, ({ count }) => count === first.count],
    [`replica.id == ${first.id}`, ({ id }) => id === first.id],
    ['replica.id == replica.count - 1', ({ id, count }) => id === count - 1],
    [`replica.id != 0`, ({ id }) => id !== 0],
    [`replica.count != 1`, ({ count }) => count !== 1],
    [`replica.id <= ${most('id')}`, ({ id }) => id <= most('id')],
    [`replica.count <= ${most('count')}`, ({ count }) => count <= most('count')],
    [`replica.id % 2 == ${first.id % 2}`, ({ id }) => id % 2 === first.id % 2],
  ];
  const tests = candidates.filter(([, holds]) => chosen.every(({ situation }) => holds(situation)));
  const conjunctions = [...tests.map((test) => [test]), ...tests.flatMap((a) => tests.map((b) => [a, b]))];
  const found = conjunctions.find((all) => !others.some(({ situation }) => all.every(([, holds]) => holds(situation))));
  if (found) return found.map(([python]) => python).join(' and ');
  return `(replica.count, replica.id) in [${[...new Set(chosen.map(placeOf))].join(', ')}]`;
}

export class Branches {
  /** Whether some code differs from replica to replica, and so holds only for the counts that were traced. */
  byReplica = false;

  merge(versions: Version[]): string[] {
    const situations = versions.map(({ situation }) => situation);
    const shortest = Math.min(...versions.map(({ lines }) => lines.length));
    function shared(most: number, placeFor: (count: number) => number): string[] {
      const texts: string[] = [];
      while (texts.length < most) {
        const each = versions.map(({ lines }) => lines.at(placeFor(texts.length))!.text);
        const text = generalised(each, situations);
        if (text === undefined) break;
        texts.push(text);
      }
      return texts;
    }
    const head = shared(shortest, (count) => count);
    const tail = shared(shortest - head.length, (count) => -1 - count).reverse();
    const rest = versions.map(({ situation, lines }) => ({
      situation,
      lines: lines.slice(head.length, lines.length - tail.length),
    }));
    return [...head, ...(rest.some(({ lines }) => lines.length > 0) ? this.branched(rest) : []), ...tail];
  }

  private branched(versions: Version[]): string[] {
    const hasCode = (part: Version[]): boolean => part.some(({ lines }) => lines.some(({ origin }) => origin));
    const all = this.parted(versions);
    const parts = [...all.filter(hasCode), ...all.filter((part) => !hasCode(part))];
    const bodies = parts.filter(hasCode).map((part) => this.merge(part).join('\n').trim());
    return bodies.map((body, place) => {
      const others = parts.slice(place + 1).flat();
      if (others.length > 0)
        return `${place === 0 ? 'if' : 'elif'} ${condition(parts[place], others)}:\n${indented(body)}`;
      return bodies.every((each) => /^return .*$(?!\n)/m.test(each)) ? body : `else:\n${indented(body)}`;
    });
  }

  private parted(versions: Version[]): Version[][] {
    const modes = groups(versions, ({ situation }) => situation.training);
    const shards = groups(versions, (each) => `${placeOf(each)} ${each.situation.batch}`);
    if (!allAgree(shards, (each) => textOf(each).replace(/‹bool:\d›/g, '')) && modes.length > 1) return modes;

    const places = groups(versions, placeOf);
    const skeleton = (version: Version): string => skeletonOf(textOf(version));
    if (allAgree(places, skeleton) && places.length > 1) {
      this.byReplica = true;
      const alike = groups(versions, skeleton);
      if (alike.length > 1) return alike;
      const byNumbers = allAgree(places, textOf) ? groups(versions, textOf) : places;
      if (byNumbers.length > 1) return byNumbers;
    }
    if (modes.length > 1) return modes;
    const { origin } = versions.flatMap(({ lines }) => lines).find((line) => line.origin)!;
    throw errorAt(
      origin!,
      'This code changes with the batch size, or from one call to the next, in a way that PyTorch code cannot ' +
        'follow. Use ops on the whole batch, and no loop over its examples.',
    );
  }
}
