// The order in which the page loads. The editor is megabytes of script, and would hold up the run that the user left open.

/** Storage may never answer, as while another tab upgrades it. */
const PATIENCE_MS = 2000;

let arrive!: () => void;

/** Resolves once the open run, if there is one, has been drawn. */
export const runDrawn = new Promise<void>((resolve) => {
  arrive = resolve;
  setTimeout(resolve, PATIENCE_MS);
});

/** `opened` is whether there is a run. Its charts take a few frames: they first learn whether they are in view, and their size. */
export async function awaitDrawing(opened: boolean): Promise<void> {
  if (opened) {
    await import('./charts/ChartsTab.tsx');
    for (let frame = 0; frame < 5; frame++) await new Promise(requestAnimationFrame);
  }
  arrive();
}
