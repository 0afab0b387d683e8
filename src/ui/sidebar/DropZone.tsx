// The whole page takes dropped files.
import { useEffect, useState, type ReactNode } from 'react';
import { attachModel } from '../state/attachments.ts';
import { useDrafts } from '../state/drafts.ts';
import { isRunFile, openRunFile } from '../transfer/actions.ts';
import { droppedFiles } from './offered-files.ts';

async function openInTurn(runs: File[]): Promise<void> {
  for (const run of runs) await openRunFile(run);
}

export function DropZone(): ReactNode {
  const [over, setOver] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    for (const type of ['dragenter', 'dragover', 'dragleave', 'drop'] as const) {
      const onDrag = (event: DragEvent): void => {
        if (!event.dataTransfer?.types.includes('Files')) return;
        event.preventDefault();
        event.stopPropagation();
        setOver(type === 'dragleave' ? event.relatedTarget !== null : type !== 'drop');
        if (type !== 'drop') return;
        const runs = [...event.dataTransfer.files].filter(isRunFile);
        if (runs.length > 0) void openInTurn(runs);
        else void attachModel(useDrafts.getState().file, droppedFiles(event.dataTransfer));
      };
      // The editor would paste a file's name, so the events are taken on their way down to it.
      addEventListener(type, onDrag, { capture: true, signal: listening.signal });
    }
    return () => listening.abort();
  }, []);
  return (
    over && (
      <div className="scrim drop-zone">
        <p>Drop a run’s .zip, or a model.json with its .bin files, or their folder</p>
      </div>
    )
  );
}
