// A built kernel's code and description, for people to read and to download.
import type { KernelDescription, Listing, PassDescription, Variant } from './built.ts';
import { statementsIn, type Kernel } from './ir.ts';
import { wordsFor } from './tensor.ts';
import { encodeModule } from './wasm-encoding.ts';
import { emitWasm, ownWords } from './wasm.ts';
import { emitWgslModule } from './wgsl-module.ts';

type Heading = Pick<KernelDescription, 'name' | 'inputs' | 'outputs' | 'options' | 'tiling'>;

function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

const entryOf = (place: number): string => `pass${place}`;

const describePass = (pass: Kernel, place: number): PassDescription => ({
  wgsl: entryOf(place),
  wasm: String(place),
  items: pass.items,
  ...(pass.workgroup && { threads: pass.workgroup.threads }),
  barriers: statementsIn(pass.body).filter(({ kind }) => kind === 'barrier').length,
  sharedBytes: 4 * (pass.words?.shared ?? 0),
  privateBytes: 4 * (pass.words?.private ?? 0),
  wasmOwnBytes: 4 * ownWords(pass),
});

function linesIn(wgsl: string): Record<number, number> {
  const notes = wgsl.split('\n').map((text, index) => [index + 1, Number(/\/\/ line (\d+)$/.exec(text)?.[1])]);
  return Object.fromEntries(notes.filter(([, line]) => line > 0));
}

/** The code needs no optional feature of either device. Its table of float16 values lies at the address 0. */
export function listed(variant: Omit<Variant, keyof Listing>, heading: Heading): Variant {
  const { passes } = variant;
  const entries = Object.fromEntries(passes.map((pass, place) => [entryOf(place), pass]));
  const wgsl = once(() => emitWgslModule(entries, { shaderF16: false }));
  const functions = () => passes.map((pass) => emitWasm(pass, { relaxedFma: false, halfTable: () => 0 }));
  const lines = once(() => (heading.options.debug > 0 ? linesIn(wgsl()) : undefined));
  const description = once((): KernelDescription => {
    const parameters = variant.parameters.map((each) => ({ ...each, bytes: 4 * wordsFor(each) }));
    const workspaceBytes = parameters.reduce((total, { role, bytes }) => total + (role === 'workspace' ? bytes : 0), 0);
    return {
      ...heading,
      parameters,
      workspaceBytes,
      passes: passes.map(describePass),
      ...(lines() && { lines: lines() }),
    };
  });
  return withListing(variant, { wgsl, wasm: once(() => encodeModule(functions(), false)), description, lines });
}

export function withListing<T extends object>(
  target: T,
  parts: { [Key in keyof Listing]-?: () => Listing[Key] },
): T & Listing {
  for (const [key, get] of Object.entries(parts)) Object.defineProperty(target, key, { get, enumerable: true });
  return target as T & Listing;
}
