// The whole page takes dropped files.
import { useEffect, useState, type ReactNode } from 'react';
import { predictFor } from '../state/new-file.ts';
import './drop.css';
import { droppedFiles } from './picked.ts';
import { takeFiles } from './take.ts';

const INVITATIONS = {
  page: 'Drop a table, images, arrays or a text to train on. A run file or a saved model opens too.',
  predictions: 'Drop a new file here for its predictions',
};

export function DropZone(): ReactNode {
  const [over, setOver] = useState<keyof typeof INVITATIONS>();
  useEffect(() => {
    const listening = new AbortController();
    for (const type of ['dragenter', 'dragover', 'dragleave', 'drop'] as const) {
      const onDrag = (event: DragEvent): void => {
        const { dataTransfer, target, relatedTarget } = event;
        if (!dataTransfer?.types.includes('Files')) return;
        event.preventDefault();
        event.stopPropagation();
        const run = target instanceof Element && target.closest<HTMLElement>('[data-predicts]')?.dataset.predicts;
        if (type === 'drop' || (type === 'dragleave' && !relatedTarget)) setOver(undefined);
        else if (type !== 'dragleave') setOver(run ? 'predictions' : 'page');
        if (type !== 'drop') return;
        const files = droppedFiles(dataTransfer);
        void (run ? predictFor(run, files) : takeFiles(files));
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
        <p>{INVITATIONS[over]}</p>
      </div>
    )
  );
}
