// The update does the same to one variable after another. This rolls it into loops over the variables.
import { GLOBALS, Names } from './names.ts';
import { deduplicated, joined, pruned, usersOf, withNames, type Line, type Statement } from './statements.ts';
import { indented, keyOf, MENTION, REF, refsIn, variableAt } from './text.ts';

interface Placed extends Statement {
  /** The key of the one variable that it works on. */
  owner?: string;
  /** Statements with an owner have an odd turn, which is one loop. Those between the loops have an even one. */
  turn: number;
}

const HOOKS = ['beforeEvaluation', 'beforeUpdate', 'updatePre', 'createOpt', 'afterUpdate', ''];
const TURNS_OF_A_HOOK = 1e6;

export function groupBy<T, Key>(items: T[], keyFor: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyFor(item);
    (groups.get(key) ?? groups.set(key, []).get(key)!).push(item);
  }
  return groups;
}

function placed(statements: Statement[]): Placed[] {
  const byTarget = new Map<number, Placed>();
  const all = statements.map((statement) => {
    const inputs = refsIn(statement.text).flatMap((id) => byTarget.get(id) ?? []);
    const mentioned = [...statement.text.matchAll(MENTION)].map(([, key]) => key);
    const owners = new Set([...mentioned, ...inputs.flatMap(({ owner }) => owner ?? [])]);
    const ends = statement.text.startsWith('return ');
    const owner = owners.size === 1 && !ends ? [...owners][0] : undefined;
    const hook = ends ? HOOKS.length : HOOKS.indexOf(statement.origin.hook);
    const earliest = inputs.reduce((latest, { turn }) => Math.max(latest, turn), Math.max(hook, 0) * TURNS_OF_A_HOOK);
    const turn = earliest + ((earliest + (owner ? 1 : 0)) % 2);
    const origin = { ...statement.origin, hook: HOOKS[Math.floor(turn / TURNS_OF_A_HOOK)] ?? '' };
    const result = { ...statement, owner, turn, origin, block: `${turn} ${owner}` };
    for (const id of statement.targets) byTarget.set(id, result);
    return result;
  });
  return all.sort((a, b) => a.turn - b.turn);
}

const inLoop = (text: string, owner: string): string =>
  text
    .replaceAll(`model.slots[${keyOf(owner)}]`, 'slots')
    .replaceAll(keyOf(owner), 'name')
    .replaceAll(variableAt(owner), 'weights');

function loop(owners: string[], body: string, trained: string[]): string {
  const overAll = owners.length === trained.length && owners.every((key) => trained.includes(key));
  const pairs = overAll ? 'model.named_parameters()' : `named(model, ${owners.map(keyOf).join(', ')})`;
  const slots = /(?<![.\w])slots\[/.test(body) ? 'slots = model.slots[name]\n' : '';
  return `for name, weights in ${pairs}:\n${indented(slots + body)}\n`;
}

/** `trained` has the keys of the model's parameters. */
export function rolled(given: Statement[], trained: string[]): Line[] {
  const statements = joined(placed(pruned(deduplicated(given)))) as Placed[];
  const users = usersOf(statements);
  const names = new Names([...GLOBALS, 'loss']);
  const known = new Map<number, string>();
  /** What a loop leaves for later is in a dict, with an entry for each of these. */
  const entries = new Map<string, string[]>();

  function loopsOf(turn: Placed[]): Line[] {
    const dicts = new Map<string, string>();
    const blocks = groupBy(turn, ({ owner }) => owner!);
    for (const [owner, block] of blocks) {
      const isLeft = (id: number): boolean => users.get(id)?.some((user) => user.block !== block[0].block) ?? false;
      const left = block.flatMap(({ targets, hint, kept }) => targets.filter(isLeft).map((id) => ({ id, hint, kept })));
      for (const [place, { id, hint, kept }] of left.entries()) {
        const purpose = `${place} ${hint}`;
        if (!dicts.has(purpose)) dicts.set(purpose, names.take(kept ? hint : 'parts'));
        const dict = dicts.get(purpose)!;
        known.set(id, `${dict}[${keyOf(owner)}]`);
        (entries.get(dict) ?? entries.set(dict, []).get(dict)!).push(known.get(id)!);
      }
    }
    const bodies = groupBy([...blocks], ([owner, block]) => {
      const resolved = block.map((each) => ({ ...each, text: withKnown(each.text) }));
      const lines = withNames(resolved, names.copy(), new Map(known));
      return inLoop(lines.map(({ text }) => text).join('\n'), owner);
    });
    const loops = [...bodies].map(([body, group]) =>
      loop(
        group.map(([owner]) => owner),
        body,
        trained,
      ),
    );
    const [{ origin }] = turn;
    return [...[...dicts.values()].map((dict) => `${dict} = {}`), ...loops].map((text) => ({ text, origin }));
  }

  const withKnown = (text: string): string => text.replace(REF, (gap, id) => known.get(Number(id)) ?? gap);

  function sharedLines(turn: Placed[]): Line[] {
    for (const { targets, hint } of turn) for (const id of targets) if (users.has(id)) known.set(id, names.take(hint));
    return withNames(turn, new Names(), known).map(({ text, origin }) => {
      for (const [dict, all] of entries) text = text.replace(`sum([${all.join(', ')}])`, `sum(${dict}.values())`);
      return { text, origin };
    });
  }

  return [...groupBy(statements, ({ turn }) => turn)].flatMap(([turn, all]) =>
    turn % 2 === 1 ? loopsOf(all) : sharedLines(all),
  );
}
