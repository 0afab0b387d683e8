/**
 * Lists what is asked of a device, as in `run first` or `compile chosen`, and holds the programs that are `open`.
 * Its clock says `timeOf` a variant, which by default makes each faster than the one before.
 */
export function watched(device, timeOf = (variant) => 100 - 10 * variant) {
  const [events, open] = [[], new Set()];
  const compile = device.compile.bind(device);
  device.compile = async (graph, options) => {
    const variant = Math.max(...graph.nodes.map((node) => node.variant ?? 0));
    const note = (what) => events.push(`${what} ${variant > 0 ? 'chosen' : 'first'}`);
    const kind = options?.profiled ? 'profile' : graph.signature.endsWith('rehearsed') ? 'rehearse' : undefined;
    note(kind ?? 'compile');
    const program = await compile(graph, options);
    open.add(program);
    const time = async (...given) => (await program.profiler.time(...given), [timeOf(variant)]);
    return {
      ...program,
      profiler: program.profiler && { ...program.profiler, time },
      run: (...given) => (kind || note('run'), program.run(...given)),
      dispose: () => (open.delete(program), program.dispose()),
    };
  };
  return { device, events, open };
}
