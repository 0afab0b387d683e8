// Stands in for TensorFlow.js ops, also where a layer calls them.
import { internals } from 'tfjs-internals';
import { activeTracer } from './trace.ts';
import type { Tracer } from './tracer.ts';

type AnyOp = (...args: never[]) => unknown;

/** Gives the calls that `applies` to over to `standIn`, and the others to whatever took them so far. */
function override<Op extends AnyOp>(
  name: string,
  applies: () => boolean,
  standIn: (stock: Op, ...args: Parameters<Op>) => unknown,
): void {
  const earlier = internals.opOverrides.get(name);
  internals.opOverrides.set(name, (stock: Op, ...args: never[]) => {
    if (applies()) return standIn(stock, ...(args as Parameters<Op>));
    return earlier ? earlier(stock as never, ...args) : stock(...args);
  });
}

export function overrideInTraces<Op extends AnyOp>(
  name: string,
  traced: (context: { tracer: Tracer; stock: Op }, ...args: Parameters<Op>) => unknown,
): void {
  override<Op>(
    name,
    () => activeTracer() !== undefined,
    (stock, ...args) => traced({ tracer: activeTracer()!, stock }, ...args),
  );
}

export function overrideOutsideTraces<Op extends AnyOp>(
  name: string,
  eager: (stock: Op, ...args: Parameters<Op>) => unknown,
): void {
  override(name, () => activeTracer() === undefined, eager);
}
