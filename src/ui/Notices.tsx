import { TriangleAlert, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { dismiss, useNotices } from './state/notices.ts';

export function Notices(): ReactNode {
  const notices = useNotices((state) => state.notices);
  return (
    <div>
      {[...notices].map(([topic, { text }]) => (
        <div key={topic} className="notice" role="alert">
          <TriangleAlert size={15} />
          <p>{text}</p>
          <button className="icon-button" aria-label="Dismiss the warning" onClick={() => dismiss(topic)}>
            <X size={15} />
          </button>
        </div>
      ))}
    </div>
  );
}
