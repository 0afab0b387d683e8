// One variant of a user's kernel while it is written: its tensors and its launches.
import { checkShape } from '../../graph/broadcast.ts';
import { deviceCapacity } from '../../graph/capacity.ts';
import { describeShape, describeValue } from '../../graph/nest.ts';
import { sizeOf } from '../../graph/node.ts';
import { lineIn } from '../../graph/origin.ts';
import { checkKeys, unknownName } from '../../graph/spelling.ts';
import { writeBlock } from './blocks.ts';
import type { KernelDType } from './built.ts';
import { Coverage } from './coverage.ts';
import { WORDS_PER_CHECK, type Check } from './faults.ts';
import { statementsIn, type Kernel } from './ir.ts';
import { checkWritten, Pass, spelled } from './pass.ts';
import type { Manner } from './scopes.ts';
import { ELEMENT_OF, KernelTensor, SCALAR_IN, wordsFor, type Storage, type TensorOptions } from './tensor.ts';
import type { Value } from './value.ts';

const MOST_DIMENSIONS = 8;

/** Indices are int32. */
const MOST_ELEMENTS = 2 ** 31 - 1;

/** At debug level 2, the status is the first buffer. */
export const STATUS = { name: 'status$', buffer: 0 };

export interface Settings {
  fold: boolean;
  debug: number;
  values: Record<string, number>;
}

export function checkName(name: unknown, what: string): asserts name is string {
  if (typeof name === 'string' && /^[A-Za-z_]\w*$/.test(name)) return;
  const shown = typeof name === 'string' ? JSON.stringify(name) : describeValue(name);
  throw new Error(`The name of ${what} is letters, digits and underscores, with no digit first, but is ${shown}.`);
}

function checkOptions(options: TensorOptions): KernelDType {
  checkKeys(options, 'an option of a tensor', ['name', 'dtype', 'shape', 'scope', 'workspace', 'fill']);
  const { name, shape, scope = 'global', workspace, fill } = options;
  const dtype = options.dtype === 'bool' ? 'int32' : (options.dtype ?? 'float32');
  const scopes = ['global', 'shared', 'private'];
  checkName(name, 'a tensor');
  if (!Object.hasOwn(ELEMENT_OF, dtype))
    throw new Error(unknownName(String(dtype), 'a dtype', Object.keys(ELEMENT_OF)));
  if (!scopes.includes(scope)) throw new Error(unknownName(String(scope), 'a scope', scopes));
  checkShape(shape, `The shape of ${name}`);
  if (shape.length > MOST_DIMENSIONS)
    throw new Error(`A tensor has at most ${MOST_DIMENSIONS} dimensions, but ${name} has ${shape.length}.`);
  if (sizeOf(shape.filter(Boolean)) > MOST_ELEMENTS)
    throw new Error(`A tensor has at most ${spelled(MOST_ELEMENTS)} elements, but ${name} is ${describeShape(shape)}.`);
  if (workspace && scope !== 'global')
    throw new Error(`Only a global tensor can be a workspace, but ${name} is ${scope}.`);
  if (fill !== undefined && fill !== false && typeof fill !== 'number')
    throw new Error(`The fill of ${name} is a number or false, but is ${describeValue(fill)}.`);
  if (fill && SCALAR_IN[dtype] !== 'f32' && !Number.isInteger(fill))
    throw new Error(`A kernel mixes dtypes: ${name} is ${dtype}, but its fill is ${fill}.`);
  return dtype;
}

export class Draft {
  readonly settings: Settings;
  readonly tensors: KernelTensor[] = [];
  readonly passes: Kernel[] = [];
  readonly checks: Check[] = [];
  private readonly manner: Manner;
  private buffers: number;
  private open?: { pass: Pass; implicit: boolean };
  private ended = false;

  constructor(settings: Settings) {
    const { fold, debug } = settings;
    this.settings = settings;
    this.manner = { folds: fold && debug < 2, hoists: debug < 2, notesLines: debug > 0, trusts: false };
    this.buffers = debug === 2 ? 1 : 0;
  }

  /** Statements outside every launch make up one of their own, with one thread. */
  get pass(): Pass {
    if (this.ended) throw new Error('This kernel has been built, so nothing can be added to it.');
    return (this.open ??= { pass: new Pass([1], [1], this.manner), implicit: true }).pass;
  }

  private get atTop(): boolean {
    return !this.open || (this.open.implicit && this.open.pass.frames.length === 1);
  }

  launch(items: number[], threads: number[] | undefined, body: (pass: Pass) => unknown): void {
    if (!this.atTop) throw new Error('A launch cannot stand in another launch, a scope, a loop or a branch.');
    this.close();
    const pass = new Pass(items, threads, this.manner);
    pass.frame.sure = sizeOf(items) > 0;
    this.open = { pass, implicit: false };
    checkWritten(body(pass));
    this.close();
  }

  close(): void {
    const pass = this.open?.pass;
    this.open = undefined;
    const kernel = pass?.finish();
    if (pass?.frame.sure && statementsIn(kernel!.body).some(({ kind }) => kind === 'store')) this.passes.push(kernel!);
  }

  end(): void {
    this.close();
    this.ended = true;
  }

  declare(options: TensorOptions): KernelTensor {
    const dtype = checkOptions(options);
    const { name, scope = 'global', workspace, fill } = options;
    const clashes = (other: KernelTensor): boolean =>
      other.name === name && (other.storage.frame?.open !== false || (other.scope === 'global' && scope === 'global'));
    if (this.tensors.some(clashes)) throw new Error(`The kernel has a tensor with the name ${name} already.`);

    const shape = [...options.shape];
    const coverage = new Coverage(scope, scope === 'global' ? 0 : this.pass.frames.length);
    const frame = scope === 'global' && this.atTop ? undefined : this.pass.frame;
    const words = wordsFor({ dtype, shape });
    const storage: Storage = { name, dtype, shape, words, workspace, fill, frame, coverage, site: new Error() };
    if (scope === 'global') this.bind(storage);
    else storage.local = { space: scope, element: ELEMENT_OF[dtype], start: this.allocate(scope, storage) };
    const tensor = new KernelTensor(this, storage);
    this.tensors.push(tensor);
    if (scope !== 'global' && fill !== false) this.fillUnlessNeedless(tensor, fill ?? 0);
    return tensor;
  }

  /** At debug level 2, notes in the status where `holds` fails. */
  check(holds: Value, coordinate: Value, check: Check): void {
    if (this.settings.debug < 2) return;
    const { k } = this.pass;
    const first = WORDS_PER_CHECK * (this.checks.push({ ...check, line: lineIn(new Error()) }) - 1);
    const status = k.view({ buffer: STATUS.buffer, element: 'i32' }, 'i32');
    for (let lane = 0; lane < coordinate.lanes; lane++) {
      k.when(holds.lane(lane).not(), () => {
        status.store(k.index(first), k.index(1));
        status.store(k.index(first + 1), coordinate.lane(lane));
      });
    }
  }

  private bind(storage: Storage): void {
    const { name, dtype, shape } = storage;
    if (Object.hasOwn(this.settings.values, name)) {
      storage.value = this.settings.values[name];
      if (sizeOf(shape) !== 1)
        throw new Error(`Only a scalar can have a build-time value, but ${name} is ${describeShape(shape)}.`);
      if (SCALAR_IN[dtype] !== 'f32' && !Number.isInteger(storage.value))
        throw new Error(`A kernel mixes dtypes: ${name} is ${dtype}, but its build-time value is ${storage.value}.`);
      return;
    }
    storage.buffer = this.buffers++;
    const bound = this.tensors.filter((each) => each.storage.buffer !== undefined);
    const left = deviceCapacity() - 4 * bound.reduce((total, each) => total + each.storage.words, 0);
    if (4 * storage.words > left)
      throw new Error(
        `The kernel has more buffers than the device binds: ${name} asks for ${spelled(4 * storage.words)} bytes of ` +
          `global memory, but ${spelled(left)} of ${spelled(deviceCapacity())} are left.`,
      );
  }

  private allocate(scope: 'shared' | 'private', { name, words }: Storage): number {
    if (scope === 'shared' && !this.pass.threads)
      throw new Error(`The tensor ${name} is shared, but k.launch has no workgroups. Use k.workgroups.`);
    return this.pass.allocate(scope, name, 4 * words);
  }

  private fillUnlessNeedless(to: KernelTensor, value: number): void {
    const { coverage } = to.storage;
    const block = writeBlock(this.pass, { name: 'first fill', to, from: [], runs: {}, compute: () => value });
    coverage.forget();
    const meeting = this.pass.notes.meetings.get(block);
    if (meeting) meeting.what = `the shared tensor ${to.name}`;
    this.pass.lastSteps.push(() => {
      if (!coverage.exposed) block.body = [];
    });
  }
}
