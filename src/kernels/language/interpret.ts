// Runs a kernel statement by statement. It shares nothing with the emitters, and is their oracle.
import { halfValue } from './half.ts';
import {
  elementOf,
  registersOf,
  spaceOf,
  SWAPS,
  usesSubgroup,
  type Address,
  type Kernel,
  type Register,
  type Statement,
} from './ir.ts';
import { bitsOf, operate } from './operators.ts';

/** A NaN as float32 and as two float16. Local memory begins with it, so that a load before any store shows. */
const UNWRITTEN = 0x7fc07e00;

type Spaces = Record<ReturnType<typeof spaceOf>, Int32Array>;

class Thread {
  /** The threads of its subgroup, each in its place. */
  subgroup: Thread[] = [];
  /** Four words for each register. */
  private readonly registers: Int32Array;
  private readonly kernel: Kernel;
  private readonly spaces: Spaces;
  private readonly addresses: number[];

  constructor(kernel: Kernel, registers: number, spaces: Spaces, addresses: number[]) {
    this.registers = new Int32Array(4 * registers);
    this.kernel = kernel;
    this.spaces = spaces;
    this.addresses = addresses;
  }

  /** It pauses at each barrier, and around each look at another thread. */
  begin(item: number, thread: number): Generator<void, boolean> {
    const { kernel } = this;
    this.spaces.private.fill(UNWRITTEN);
    this.set(kernel.item, 0, item);
    if (kernel.workgroup) this.set(kernel.workgroup.thread, 0, thread);
    return this.run(kernel.body);
  }

  private get(register: Register | undefined, lane = 0): number {
    return register ? this.registers[4 * register.id + (register.lanes === 1 ? 0 : lane)] : 0;
  }

  private set({ id }: Register, lane: number, bits: number): void {
    this.registers[4 * id + lane] = bits;
  }

  /** `shift` is set for a float16, and says where it lies in its word. */
  private locate(address: Address, lane: number): { words: Int32Array; at: number; shift?: number } {
    const { buffer, index, offset } = address;
    const element = this.get(index) + offset + lane;
    const half = elementOf(this.kernel, address) === 'f16';
    const words = this.spaces[spaceOf(address)];
    const at = (typeof buffer === 'number' ? this.addresses[buffer] : buffer.start) + (half ? element >> 1 : element);
    if (element < 0 || at >= words.length) throw new Error(`A kernel reaches outside ${spaceOf(address)} memory.`);
    return { words, at, shift: half ? 16 * (element & 1) : undefined };
  }

  private compute(statement: Statement & { result: Register }, lane: number): number {
    switch (statement.kind) {
      case 'constant':
        return bitsOf(statement.result.type, statement.value);
      case 'lane':
        return this.get(statement.vector, statement.lane);
      case 'load': {
        const { words, at, shift } = this.locate(statement.address, lane);
        return shift === undefined ? words[at] : bitsOf('f32', halfValue((words[at] >>> shift) & 0xffff));
      }
      case 'apply': {
        const { operator, result, operands } = statement;
        if (operator === 'vector') return this.get(operands[lane]);
        const [a, b, c] = operands;
        if (operator === 'shuffle') return this.subgroup[this.get(b)].get(a, lane);
        const swap = 1 + SWAPS.findIndex((each) => each === operator);
        if (swap > 0) return this.subgroup[this.subgroup.indexOf(this) ^ swap].get(a, lane);
        return operate(operator, a.type, result.type, this.get(a, lane), this.get(b, lane), this.get(c, lane));
      }
      default:
        throw new Error(`${statement.kind} has no result.`);
    }
  }

  private store(address: Address, value: Register): void {
    for (let lane = 0; lane < value.lanes; lane++) {
      const { words, at, shift } = this.locate(address, lane);
      const bits = this.get(value, lane);
      words[at] = shift === undefined ? bits : (words[at] & ~(0xffff << shift)) | (bits << shift);
    }
  }

  /** Gives whether it came to a `break`. */
  private *run(body: Statement[]): Generator<void, boolean> {
    for (const statement of body) {
      switch (statement.kind) {
        case 'store':
          this.store(statement.address, statement.value);
          break;
        case 'declare':
        case 'assign':
          for (let lane = 0; lane < statement.variable.lanes; lane++)
            this.set(statement.variable, lane, this.get(statement.value, lane));
          break;
        case 'loop':
          for (let counter = this.get(statement.from); counter < this.get(statement.to); counter++) {
            this.set(statement.counter, 0, counter);
            if (yield* this.run(statement.body)) break;
          }
          break;
        case 'repeat':
          while (!(yield* this.run(statement.body)));
          break;
        case 'if':
        case 'block':
          if ((statement.kind === 'block' || this.get(statement.condition)) && (yield* this.run(statement.body)))
            return true;
          break;
        case 'break':
          return true;
        case 'barrier':
          yield;
          break;
        default: {
          const meets = usesSubgroup(statement);
          if (meets) yield;
          for (let lane = 0; lane < statement.result.lanes; lane++)
            this.set(statement.result, lane, this.compute(statement, lane));
          if (meets) yield;
        }
      }
    }
    return false;
  }
}

/**
 * `addresses` gives the word at which each buffer begins. Items and threads run from the last to the first, against the
 * order of the `cpu` device, so that the two disagree on a kernel whose result depends on the order. WebGPU does not
 * say which threads form a subgroup, so here they are no neighbours.
 */
export function interpret(kernel: Kernel, memory: Int32Array, addresses: number[], subgroupSize = 4): void {
  const registers = registersOf(kernel);
  const shared = new Int32Array(kernel.words?.shared ?? 0);
  const threads = Array.from({ length: kernel.workgroup?.threads ?? 1 }, () => {
    const spaces = { global: memory, shared, private: new Int32Array(kernel.words?.private ?? 0) };
    return new Thread(kernel, registers, spaces, addresses);
  });
  const subgroups = Math.ceil(threads.length / subgroupSize);
  for (const [place, thread] of threads.entries())
    thread.subgroup = threads.filter((_, other) => other % subgroups === place % subgroups).reverse();
  for (let item = kernel.items - 1; item >= 0; item--) {
    shared.fill(UNWRITTEN);
    let running = threads.map((thread, place) => thread.begin(item, place)).reverse();
    while (running.length > 0) running = running.filter((thread) => !thread.next().done);
  }
}
