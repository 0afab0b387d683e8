import '@fontsource-variable/inter/index.css';
import '@fontsource-variable/jetbrains-mono/index.css';
import './theme.css';
import './controls.css';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { awaitDrawing } from './arrival.ts';
import { listenForShortcuts } from './commands/all.ts';
import { prepareOffline } from './offline.ts';
import { followAttachments } from './state/attachments.ts';
import { followOtherTabs } from './state/drafts.ts';
import { openLibrary, useRuns } from './state/runs.ts';
import { Studio } from './Studio.tsx';
import { followSweep } from './sweep/queue.ts';
import { followTheme } from './theme.ts';
import { followLinks } from './transfer/actions.ts';

followTheme();
followOtherTabs();
followAttachments();
listenForShortcuts();
// A link's code comes last, so that it is what the editor shows.
void openLibrary().then(() => {
  void awaitDrawing(useRuns.getState().open !== undefined);
  followSweep();
  void prepareOffline();
  return followLinks();
});

createRoot(document.getElementById('studio')!).render(
  <StrictMode>
    <Studio />
  </StrictMode>,
);
