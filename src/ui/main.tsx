import '@fontsource-variable/inter/index.css';
import '@fontsource-variable/jetbrains-mono/index.css';
import './theme.css';
import './controls.css';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { followAttachments } from './state/attachments.ts';
import { followOtherTabs } from './state/drafts.ts';
import { openLibrary } from './state/runs.ts';
import { Studio } from './Studio.tsx';
import { listenForShortcuts } from './toolbar/commands.ts';

followOtherTabs();
followAttachments();
listenForShortcuts();
void openLibrary();

createRoot(document.getElementById('studio')!).render(
  <StrictMode>
    <Studio />
  </StrictMode>,
);
