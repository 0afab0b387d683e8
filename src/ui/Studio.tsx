import type { ReactNode } from 'react';
import { DoubtDialog } from './data/DoubtDialog.tsx';
import { DropZone } from './drop/DropZone.tsx';
import { EditorPane } from './editor/EditorPane.tsx';
import { Notices } from './Notices.tsx';
import { Console } from './panels/Console.tsx';
import { ResultTabs } from './panels/ResultTabs.tsx';
import { AttachedData } from './sidebar/AttachedData.tsx';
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
          <AttachedData />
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
      <DoubtDialog />
    </div>
  );
}
