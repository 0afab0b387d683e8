// Seeded random kernels. They have no races, and their floats stay exact, so every engine must give the same numbers.
import { randomStream } from '../../graph/hash.ts';
import { buildKernel } from './build.ts';
import { interpreter, runKernel } from './run.testing.ts';

const INTEGERS = [0, 1, -1, 2, 3, 4, 7, -5, 16, 33, 255, 2 ** 30, 2 ** 31 - 1, -(2 ** 31)];
const SLOTS = 4;

function randomKernel(seed) {
  const shape = randomStream(seed);
  const [groups, threads] = [1 + Math.floor(shape() * 3), 1 + Math.floor(shape() * 9)];
  const grouped = seed % 4 !== 0;
  const inputs = {
    ints: Array.from({ length: 11 }, (_, at) => (at % 3 ? Math.floor(shape() * 20) - 6 : (shape() * 2 ** 32) | 0)),
    floats: Array.from({ length: 11 }, () => Math.floor(shape() * 128 - 64) / 8),
  };

  function body(k) {
    const random = randomStream(seed, 1);
    const pick = (list) => list[Math.floor(random() * list.length)];
    const ints = k.tensor({ name: 'ints', dtype: 'int32', shape: [11] });
    const floats = k.tensor({ name: 'floats', shape: [11] });
    const y = k.tensor({ name: 'y', dtype: 'int32', shape: [groups, threads, SLOTS] });
    const z = k.tensor({ name: 'z', dtype: pick(['float32', 'float16']), shape: [groups, threads, SLOTS] });

    function write(group, thread) {
      const own = k.tensor({ name: 'own', dtype: 'int32', shape: [5], scope: 'private', fill: 3 });
      const tile =
        grouped && k.tensor({ name: 'tile', dtype: pick(['float32', 'float16']), shape: [threads], scope: 'shared' });
      const [a, b] = [k.variable(thread), k.variable(floats.load(thread))];
      const counters = [];
      /** In a loop that differs between threads, none may read another's element. */
      let apart = false;

      const uniform = () =>
        pick([() => group, () => ints.load(pick([1, 2, 4])), () => k.constant('int32', pick([1, 2, 3]))])();
      function int(depth) {
        if (depth === 0)
          return pick([
            () => thread,
            uniform,
            () => a.get(),
            () => pick([thread, ...counters]),
            () => k.constant('int32', pick(INTEGERS)),
          ])();
        const next = () => int(depth - 1);
        const other = () => (random() < 0.5 ? pick(INTEGERS) : next());
        const binary = () => pick(['add', 'sub', 'mul', 'div', 'mod', 'min', 'max', 'and', 'or', 'xor', 'shl', 'shr']);
        const combine = (left, right) => left[binary()](right);
        return pick([
          () => combine(next(), other()),
          () => combine(next(), other()),
          () => next()[pick(['neg', 'abs', 'not'])](),
          () => combine(next().to('uint32'), next().to('uint32')).to('int32'),
          () => combine(next().add(k.lane), other()).lane(pick([0, 1, 2, 3])),
          () => condition(depth - 1).select(next(), other()),
          () => pick([ints, own]).load(next()),
          () => float(depth - 1).to('int32'),
        ])();
      }
      /** A multiple of 1/8 from -16 to 16. */
      function float(depth) {
        if (depth === 0) return pick([() => b.get(), () => k.constant('float32', pick([0, 0.5, -2.5, 3]))])();
        const next = () => float(depth - 1);
        const rough = pick([
          () => next()[pick(['add', 'sub', 'mul', 'min', 'max'])](next()),
          () => next().fma(next(), next()),
          () => next()[pick(['neg', 'abs', 'floor', 'ceil', 'round'])](),
          () =>
            floats
              .load(int(depth - 1).add(k.lane))
              .mul(next())
              .lane(pick([0, 3])),
          () =>
            int(depth - 1)
              .mod(16)
              .to('float32'),
          () =>
            tile && !apart
              ? tile.load(
                  int(depth - 1)
                    .abs()
                    .mod(threads + 1),
                )
              : next(),
        ])();
        return rough.mul(8).floor().mul(0.125).clamp(-16, 16);
      }
      function condition(depth) {
        const compare = (of) => of(depth)[pick(['lt', 'le', 'gt', 'ge', 'eq', 'ne'])](of(0));
        if (depth === 0 || random() < 0.6) return compare(pick([int, int, float]));
        const [p, q] = [condition(depth - 1), condition(depth - 1)];
        return pick([() => k.all(p, q), () => k.any(p, q), () => k.negate(p), () => p.xor(q)])();
      }

      function looped(depth, differs, open) {
        const outer = apart;
        apart ||= differs;
        open((counter) => {
          counters.push(counter);
          statements(depth - 1, apart);
          k.if(apart ? condition(0) : uniform().eq(2), () => k.break());
          statements(0, apart);
          counters.pop();
        });
        apart = outer;
      }
      function statements(depth, diverged) {
        const simple = [
          () => a.set(int(2)),
          () => b.set(float(2)),
          () => own.store(int(1), int(1)),
          () => y.store([group, thread, int(1).mod(SLOTS + 1)], int(2)),
          () => z.store([group, thread, pick([1, 2, 3, k.lane])], float(2)),
          () => tile && tile.store(thread, float(2)),
          () => tile && !apart && b.set(tile.load(thread.add(1).mod(threads))),
        ];
        const inner = (differs) => () => statements(depth - 1, diverged || differs);
        const compound = [
          () => k.if(condition(1), inner(true)).elseIf(condition(0), inner(true)).else(inner(true)),
          () => k.if(uniform().gt(1), inner(false)),
          () => k.scope(inner(false)),
          () => looped(depth, diverged, (each) => k.loop(0, uniform().mod(4), each)),
          () => looped(depth, true, (each) => k.loop(int(0).mod(3), int(1).mod(6), each, { step: pick([1, 2]) })),
          () =>
            looped(depth, diverged, (each) => {
              const left = k.variable(uniform().mod(4));
              k.while(
                () => left.get().gt(0),
                () => (left.set(left.get().sub(1)), each(left.get())),
              );
            }),
          () => tile && !diverged && a.set(k.reduce(a.get(), (p, q) => p.add(q))),
        ];
        for (let count = depth === 2 ? 6 : 2; count > 0; count--)
          pick(depth > 0 && random() < 0.6 ? compound : simple)();
      }
      statements(2, false);
      y.store([group, thread, 0], y.load(group, thread, 0).xor(a.get()).add(own.load(2)));
      z.store([group, thread, 0], tile ? b.get().add(tile.load(thread.neg().add(threads - 1))) : b.get());
    }
    if (grouped) k.workgroups({ groups, threads }, write);
    else k.launch([groups, threads], (at) => write(...at));
    return { inputs: [ints, floats], outputs: [y, z] };
  }
  return { body, inputs };
}

/** The builds for which `engine` differs from the interpreter on the kernel without optimisation. 0 equals -0. */
export async function differencesAt(seed, engine, builds = [{ fold: true }, { fold: false }]) {
  const { body, inputs } = randomKernel(seed);
  const run = async (options, on) => {
    const { y, z } = await runKernel(buildKernel('random', body, options), inputs, on);
    return JSON.stringify([y, z]);
  };
  const expected = await run({ debug: 2 }, interpreter);
  const found = [];
  for (const options of builds) if ((await run(options, engine)) !== expected) found.push({ seed, ...options });
  return found;
}
