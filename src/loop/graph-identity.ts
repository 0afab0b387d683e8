// A short name for what the hooks trace to, by which a resume notices that they have changed.
import type { Graph } from '../graph/graph.ts';
import { hashWords } from '../graph/hash.ts';
import type { Checkpoint } from './events.ts';
import type { Run } from './run.ts';
import { pickRows, type HostBatch } from './tracing/feeds.ts';

/** Covers the structure and the small constants, which are what a module's own variables usually change. */
function fingerprint({ signature, constants }: Graph): string {
  const text = `${signature} ${constants.map((values) => values.subarray(0, 16).join()).join(' ')}`;
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = hashWords(hash, text.charCodeAt(at));
  return hash.toString(16);
}

/** Raise it when a release traces the same hooks to another graph, so that older checkpoints raise no false warning. */
const TRACER_VERSION = 3;

/** The graph that a checkpoint names is that of a batch of at most this size, whatever batch comes next. */
const IDENTIFYING_ROWS = 64;

/** Names the graph of the run's next step, on a batch with rows like those of `like`. */
export async function identifyGraph(run: Run, like: HostBatch): Promise<Checkpoint['graph']> {
  const { batchSize, replicas } = run.setup.settings;
  const rows = Math.min(batchSize, IDENTIFYING_ROWS);
  const batch = like.examples === rows ? like : await pickRows(like, new Array<number>(rows).fill(0));
  // Hooks that cannot be traced must not cost the checkpoint. The next step reports them.
  const graph = await run.training.graphFor(batch, run.moment(run.step + 1)).catch(() => undefined);
  return graph && { batch: `${batch.form} on ${replicas}, tracer ${TRACER_VERSION}`, hash: fingerprint(graph) };
}
