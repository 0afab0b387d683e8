// The whole page takes dropped files.
import { useEffect, useState, type ReactNode } from 'react';
import './drop.css';
import { droppedFiles } from './picked.ts';
import { takeFiles } from './take.ts';
import { targetAround, type DropTarget } from './targets.ts';

const PAGE: DropTarget = {
  invitation: 'Drop a table, images, arrays or a text to train on. A hook file, a run file or a saved model opens too.',
  take: takeFiles,
};

export function DropZone(): ReactNode {
  const [over, setOver] = useState<string>();
  useEffect(() => {
    const listening = new AbortController();
    for (const type of ['dragenter', 'dragover', 'dragleave', 'drop'] as const) {
      const onDrag = (event: DragEvent): void => {
        const { dataTransfer, target, relatedTarget } = event;
        if (!dataTransfer?.types.includes('Files')) return;
        event.preventDefault();
        event.stopPropagation();
        const { invitation, take } = targetAround(target) ?? PAGE;
        if (type === 'drop' || (type === 'dragleave' && !relatedTarget)) setOver(undefined);
        else if (type !== 'dragleave') setOver(invitation);
        if (type === 'drop') take(droppedFiles(dataTransfer));
      };
      // The editor would paste a file's name, so the events are taken on their way down to it.
      addEventListener(type, onDrag, { capture: true, signal: listening.signal });
    }
    // No pointer event comes during a drag, so this ends one whose own end was missed.
    addEventListener('pointermove', () => setOver(undefined), { signal: listening.signal });
    return () => listening.abort();
  }, []);
  return (
    over && (
      <div className="scrim drop-zone">
        <p>{over}</p>
      </div>
    )
  );
}
