// Kernels with the results that they must give on every engine, worked out in plain JavaScript.
const list = (length, at) => Array.from({ length }, (_, index) => at(index));
const ramp = (length) => list(length, (index) => index + 1);
const total = (values) => values.reduce((a, b) => a + b, 0);

/** `write` gets the input `x` and the output `y`. */
function oneToOne({ x: values, y: expected, from = 'float32', to = from, shape = [expected.length] }, write) {
  const body = (k) => {
    const x = k.tensor({ name: 'x', dtype: from, shape: [values.length] });
    const y = k.tensor({ name: 'y', dtype: to, shape });
    write(k, x, y);
    return { inputs: [x], outputs: [y] };
  };
  return { body, inputs: { x: values }, expected: { y: expected } };
}

const shared = (k, name, shape, more) => k.tensor({ name, shape, scope: 'shared', ...more });

const copiedUnder = (flag, threads) =>
  oneToOne({ x: [], y: list(128, (at) => Number(!flag && at < 64)) }, (k, _, y) => {
    const write = () => {
      const buffer = shared(k, 'buffer', [128], { fill: 0 });
      k.fill(buffer, 1, { count: 64 });
      k.if(k.negate(flag), () => k.copy(y, buffer));
    };
    if (threads) k.workgroups({ groups: 1, threads }, write);
    else write();
  });

const [LEAST, MOST] = [-(2 ** 31), 2 ** 31 - 1];
const WILD = [0, 3, -1, 4, MOST, LEAST, 2 ** 30, MOST - 1];

export const CASES = {
  '64 ones of 128 are copied out under negate(false)': copiedUnder(false),
  'nothing is copied out under negate(true)': copiedUnder(true),
  '24 threads share a fill and a copy': copiedUnder(false, 24),

  'a fill is masked, repeated and strided': oneToOne(
    { x: [], y: [0, 7, 0, 7, 0, 0, 7, 0, 7, 0, 2, 2, 0, 5, 0, 5] },
    (k, _, y) =>
      k.workgroups({ groups: 1, threads: 4 }, () => {
        k.fill(y, 7, { offset: 1, mask: [true, false, true], repeat: 2, stride: 5 });
        k.fill(y, 2, { offset: 10, count: 3, mask: 2 });
        k.fill(y, 5, { offset: 12, mask: (place) => place.mod(2).eq(1) });
      }),
  ),

  'a block goes through every scope and float16': oneToOne(
    { x: ramp(24), y: [6, 7, 8, 12, 13, 14].map((x) => -x) },
    (k, x, y) =>
      k.workgroups({ groups: 1, threads: 2 }, (_, thread) => {
        const tile = shared(k, 'tile', [2, 3], { dtype: 'float16' });
        const row = k.tensor({ name: 'row', dtype: 'float16', shape: [3], scope: 'private' });
        k.copy(tile, x, { count: 3, repeat: 2, fromOffset: 5, fromStride: 6 });
        k.copy(row, tile, { count: 3, fromOffset: thread.mul(3) });
        k.map(y, [row], (value) => value.neg(), { offset: thread.mul(3) });
      }),
  ),

  'if, elseIf and else take one branch, though it changes their conditions': oneToOne(
    { x: [-2, 0, 3, 50], y: [1, 2, 2, 3] },
    (k, x, y) =>
      k.launch(4, (i) => {
        const v = k.variable(x.load(i));
        k.if(v.get().lt(0), () => v.set(1))
          .elseIf(k.all(v.get().ge(0), k.any(false, v.get().lt(9))), () => v.set(2))
          .else(() => v.set(3));
        y.store(i, v.get());
      }),
  ),

  'while and break count the steps of Collatz': oneToOne(
    { x: [1, 6, 7, 27], y: [0, 8, 16, 100], from: 'int32' },
    (k, x, y) =>
      k.launch(4, (i) => {
        const n = k.variable(x.load(i));
        k.while(
          () => n.get().ne(1),
          () => {
            n.set(n.get().and(1).eq(0).select(n.get().shr(1), n.get().mul(3).add(1)));
            y.store(i, y.load(i).add(1));
            k.if(y.load(i).eq(100), () => k.break());
          },
        );
      }),
  ),

  'a second launch reads the workspace of the first': oneToOne(
    { x: ramp(6), y: [15, 14, 13, 12, 11, 10, 9] },
    (k, x, y) => {
      const w = k.tensor({ name: 'w', shape: [7], workspace: true, fill: 9 });
      k.launch(6, (i) => w.store(i.add(1), w.load(i.add(1)).add(x.load(i))));
      k.launch(7, (i) => y.store(i, w.load(i.neg().add(6))));
    },
  ),

  'threads read what others have put in shared and in global memory': oneToOne(
    { x: ramp(128), y: list(128, (at) => (at & 64) + 64 - ((at + 1) % 64)) },
    (k, x, y) => {
      const w = k.tensor({ name: 'w', shape: [2, 64], workspace: true });
      k.workgroups({ groups: 2, threads: 64 }, (group, thread) => {
        const tile = shared(k, 'tile', [64]);
        tile.store(thread, x.load(group.mul(64).add(thread)));
        w.store([group, thread], tile.load(thread.neg().add(63)));
        y.store(group.mul(64).add(thread), w.load(group, thread.add(1).mod(64)));
      });
    },
  ),

  'a branch that differs between threads is cut at its barrier': oneToOne(
    { x: ramp(8), y: [3, 5, 7, 9, 11, 13, 7, 8] },
    (k, x, y) =>
      k.workgroups({ groups: 1, threads: 8 }, (_, thread) => {
        const tile = shared(k, 'tile', [8]);
        k.copy(tile, x);
        k.if(thread.lt(6), () => {
          const sum = k.variable(tile.load(thread.add(1)));
          k.if(thread.ge(0), () => tile.store(thread, sum.get().add(tile.load(thread))));
        });
        k.copy(y, tile);
      }),
  ),

  'barriers stand in a loop that memory ends': oneToOne(
    { x: [5, 3], y: list(8, (at) => (at + 3) % 8), from: 'int32' },
    (k, x, y) =>
      k.workgroups({ groups: 1, threads: 8 }, (_, thread) => {
        const ring = shared(k, 'ring', [8], { dtype: 'int32' });
        ring.store(thread, thread);
        k.loop(0, x.load(0), () => {
          ring.store(thread, ring.load(thread.add(1).mod(8)));
          k.if(ring.load(0).eq(x.load(1)), () => k.break());
        });
        y.store(thread, ring.load(thread));
      }),
  ),

  'a tree of sums has a stride that is a variable': oneToOne({ x: ramp(32), y: [total(ramp(32))] }, (k, x, y) =>
    k.workgroups({ groups: 1, threads: 16 }, (_, thread) => {
      const parts = shared(k, 'parts', [32]);
      const stride = k.variable(16, { dtype: 'int32' });
      k.copy(parts, x);
      k.while(
        () => stride.get().gt(0),
        () => {
          k.if(thread.lt(stride.get()), () =>
            parts.store(thread, parts.load(thread).add(parts.load(thread.add(stride.get())))),
          );
          stride.set(stride.get().div(2));
        },
      );
      k.if(thread.eq(0), () => y.store(0, parts.load(0)));
    }),
  ),

  'reduce gives all threads the result, for any number of them': oneToOne(
    { x: ramp(100), y: list(21, (at) => total(ramp(100)) + 20 - at) },
    (k, x, y) =>
      k.workgroups({ groups: 1, threads: [3, 7] }, (_, [row, column]) => {
        const [thread, sum] = [row.mul(7).add(column), k.variable(0)];
        k.loop(thread, 100, (at) => sum.set(sum.get().add(x.load(at))), { step: 21 });
        const last = k.reduce(thread, (a, b) => a.max(b));
        y.store(thread, k.reduce(sum.get(), (a, b) => a.add(b)).add(last.sub(thread).to('float32')));
      }),
  ),

  'a tensor that takes over memory starts at zero': oneToOne(
    { x: ramp(4), y: [4, 3, 2, 1, 0, 0, 0, 0, 4, 3, 2, 1, 0, 0, 0, 0] },
    (k, x, y) =>
      k.workgroups({ groups: 2, threads: 4 }, (group, thread) => {
        for (const half of [0, 1]) {
          k.scope(() => {
            const tile = shared(k, 'tile', [4096]);
            const own = k.tensor({ name: 'own', shape: [2], scope: 'private' });
            if (half === 0) tile.store(thread, x.load(thread));
            y.store(
              group
                .mul(8)
                .add(4 * half)
                .add(thread),
              tile.load(thread.neg().add(3)).add(own.load(1)),
            );
            own.store(1, 99);
          });
        }
      }),
  ),

  'vectors load, compare and store four neighbours, also at an edge': oneToOne(
    { x: ramp(7), y: [2, 4, 6, 8, 5, 6, 7] },
    (k, x, y) =>
      k.launch(2, (i) => {
        const at = i.mul(4).add(k.lane);
        const four = x.load(at);
        y.store(at, k.all(four.gt(0)).select(four.mul(2), four));
      }),
  ),

  'uint32 compares, divides and converts without a sign': oneToOne(
    { x: [4e9, 7], y: [4e9 / 5, 0, 7, 4e9, 4e9 >>> 28, 4e9, 2 ** 32 - 8, 3], from: 'uint32' },
    (k, x, y) => {
      const [a, b] = [x.load(0), x.load(1)];
      const results = [
        a.div(5),
        a.div(b.sub(7)),
        a.min(b),
        a.max(b),
        a.shr(b.mul(4)),
        a.to('float32').to('uint32'),
        b.not(),
        a.mod(b),
      ];
      results.forEach((value, at) => y.store(at, value));
    },
  ),

  'no division of integers traps': oneToOne(
    { x: [7, 0, LEAST, -1, -7, 2, 0, 0], y: [0, 7, LEAST, 0, -3, -1, 0, 0], from: 'int32' },
    (k, x, y) =>
      k.launch(4, (i) => {
        const [a, b] = [x.load(i.mul(2)), x.load(i.mul(2).add(1))];
        y.store(i.mul(2), a.div(b));
        y.store(i.mul(2).add(1), a.mod(b));
      }),
  ),

  'outside a tensor, a store is dropped and a load gives 0': oneToOne(
    { x: WILD, y: [0, 0, 0, 0, 0, 0, 0, 1], from: 'int32', shape: [2, 4] },
    (k, x, y) =>
      k.launch(8, (i) =>
        y.store(
          [1, x.load(i)],
          x
            .load(x.load(i))
            .eq(4)
            .to('int32')
            .add(x.load(i.add(8))),
        ),
      ),
  ),

  'neither a claim nor wrapping around proves bounds': oneToOne(
    { x: WILD, y: [1, 1, 1, 1], from: 'int32' },
    (k, x, y) =>
      k.launch(8, (i) => {
        const wild = x.load(i);
        const indices = [
          wild.within(0, 3),
          wild.max(0).add(2).min(3),
          wild.max(0).mul(2).min(3),
          i.mul(2 ** 30).min(3),
          i
            .mul(2 ** 30)
            .div(2 ** 30)
            .min(3),
          wild.abs().mod(4),
          wild.mod(4),
          wild.over(2 ** 29),
        ];
        for (const index of indices) y.store(index, 1);
        k.if(
          k.all(
            i
              .mul(2 ** 29)
              .add(1)
              .lt(4),
          ),
          () => y.store(i.mul(2 ** 29).add(1), 1),
        );
      }),
  ),
};
