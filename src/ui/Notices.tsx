import { TriangleAlert, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { dismiss, useNotices } from './state/notices.ts';
import { saveRun } from './transfer/actions.ts';

export function Notices(): ReactNode {
  const notices = useNotices((state) => state.notices);
  return (
    <div>
      {[...notices].map(([topic, { text, unsaved }]) => (
        <div key={topic} className="notice" role="alert">
          <TriangleAlert size={15} />
          <p>{text}</p>
          {unsaved && (
            <button className="button" onClick={() => void saveRun(unsaved)}>
              Download the run
            </button>
          )}
          <button className="icon-button" aria-label="Dismiss the warning" onClick={() => dismiss(topic)}>
            <X size={15} />
          </button>
        </div>
      ))}
    </div>
  );
}
