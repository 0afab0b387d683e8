import type { ReactNode } from 'react';
import { EditorPane } from './editor/EditorPane.tsx';
import { Notices } from './Notices.tsx';
import { Console } from './panels/Console.tsx';
import { ResultTabs } from './panels/ResultTabs.tsx';
import { DropZone } from './sidebar/DropZone.tsx';
import { RunList } from './sidebar/RunList.tsx';
import { SavedModel } from './sidebar/SavedModel.tsx';
import { SettingsForm } from './sidebar/SettingsForm.tsx';
import './studio.css';
import { Toolbar } from './toolbar/Toolbar.tsx';

export function Studio(): ReactNode {
  return (
    <div className="studio">
      <Toolbar />
      <Notices />
      <main className="panes">
        <div className="sidebar">
          <RunList />
          <SavedModel />
          <SettingsForm />
        </div>
        <div className="workbench">
          <EditorPane />
          <Console />
        </div>
        <ResultTabs />
      </main>
      <DropZone />
    </div>
  );
}
