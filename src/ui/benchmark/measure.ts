// Takes one measurement in this page, in a new worker.
import { HOOK_FILES, USUAL_LENGTH, type Case, type Timing } from '../../benchmark/cases.ts';
import { timeLockstep, type Runner } from '../../benchmark/lockstep.ts';
import { PEER_WORKERS, timePeer } from '../../benchmark/peers/client.ts';
import { startWorker } from '../../worker/link.ts';
import { isEnding } from '../../worker/protocol.ts';

const HOOKS = import.meta.glob<string>(['/src/recipes/*.ts', '/src/benchmark/hooks/*.ts'], {
  query: '?raw',
  import: 'default',
});

export const runsInPage = ({ library, replicas }: Case): boolean =>
  library === 'lockstep' ? !replicas : library in PEER_WORKERS;

/** A run has nothing to save, so the user's Stop ends its worker at once, also while it compiles. */
function runnerUntil(stopped: AbortSignal): Runner {
  return (request, { signal, onEvents }) =>
    new Promise((resolve, reject) => {
      stopped.throwIfAborted();
      const link = startWorker(request, (events) => {
        onEvents(events);
        const ending = events.find(isEnding);
        if (ending) resolve(ending);
      });
      signal.addEventListener('abort', () => link.send('stop'));
      stopped.addEventListener('abort', () => {
        link.end();
        reject(stopped.reason);
      });
    });
}

export async function measure(job: Case, stopped: AbortSignal): Promise<Timing> {
  const startPeer = PEER_WORKERS[job.library];
  if (startPeer) return timePeer(startPeer(), job, USUAL_LENGTH, stopped);
  return timeLockstep(runnerUntil(stopped), await HOOKS[`/src/${HOOK_FILES[job.model]}`](), job, USUAL_LENGTH);
}
