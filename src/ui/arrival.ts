// The order in which the page loads. The editor is megabytes of script, and would hold up the run that the user left open.

/** Storage may never answer, as while another tab upgrades it, and a hidden tab has no frames. */
const PATIENCE_MS = 2000;

const patience = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, PATIENCE_MS));

let arrive!: () => void;

/** Resolves once the open run, if there is one, has been drawn. */
export const runDrawn = Promise.race([new Promise<void>((resolve) => (arrive = resolve)), patience()]);

async function passFrames(count: number): Promise<void> {
  for (let frame = 0; frame < count; frame++) await new Promise(requestAnimationFrame);
}

/** Charts take a few frames: they first learn whether they are in view, and their size. */
export const chartsDrawn = (): Promise<void> => Promise.race([passFrames(5), patience()]);

/** `opened` is whether there is a run. */
export async function awaitDrawing(opened: boolean): Promise<void> {
  if (opened) await chartsDrawn();
  arrive();
}
