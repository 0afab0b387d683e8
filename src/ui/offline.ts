// Has the service worker keep a copy of the site, once the page has what it needs itself.
import { create } from 'zustand';
import { runDrawn } from './arrival.ts';

export const useOffline = create<{ ready: boolean }>(() => ({ ready: false }));

export async function prepareOffline(): Promise<void> {
  // There are no service workers over plain HTTP, and the dev server has none.
  if (!import.meta.env.PROD || !('serviceWorker' in navigator)) return;
  try {
    await runDrawn.then(() => import('./editor/CodeEditor.tsx'));
    await navigator.serviceWorker.register('service-worker.js');
    await navigator.serviceWorker.ready;
    useOffline.setState({ ready: true });
  } catch {
    // The studio then needs its server, as it does on a first visit.
  }
}
