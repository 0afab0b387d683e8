// Stands in for TensorFlow.js ops, also where a layer calls them.
import { internals } from 'tfjs-internals';
import { activeTracer } from './trace.ts';
import type { Tracer } from './tracer.ts';

type AnyOp = (...args: never[]) => unknown;

/** Gives the calls that `applies` to over to `standIn`, and the others to whatever took them so far: to `usual`. */
function override<Op extends AnyOp>(
  name: string,
  applies: () => boolean,
  standIn: (ops: { stock: Op; usual: Op }, ...args: Parameters<Op>) => unknown,
): void {
  const earlier = internals.opOverrides.get(name);
  internals.opOverrides.set(name, (stock: Op, ...args: never[]) => {
    const usual = (earlier ? (...given: never[]) => earlier(stock as never, ...given) : stock) as Op;
    return applies() ? standIn({ stock, usual }, ...(args as Parameters<Op>)) : usual(...args);
  });
}

export function overrideInTraces<Op extends AnyOp>(
  name: string,
  traced: (context: { tracer: Tracer; stock: Op }, ...args: Parameters<Op>) => unknown,
): void {
  override<Op>(
    name,
    () => activeTracer() !== undefined,
    ({ stock }, ...args) => traced({ tracer: activeTracer()!, stock }, ...args),
  );
}

export function overrideOutsideTraces<Op extends AnyOp>(
  name: string,
  eager: (stock: Op, ...args: Parameters<Op>) => unknown,
): void {
  override<Op>(
    name,
    () => activeTracer() === undefined,
    ({ stock }, ...args) => eager(stock, ...args),
  );
}

export function overrideInOutlines<Op extends AnyOp>(
  name: string,
  outline: (usual: Op, ...args: Parameters<Op>) => unknown,
): void {
  override<Op>(
    name,
    () => activeTracer()?.outlining === true,
    ({ usual }, ...args) => outline(usual, ...args),
  );
}
