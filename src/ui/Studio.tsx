import type { ReactNode } from 'react';
import { Palette } from './commands/Palette.tsx';
import { DoubtDialog } from './data/DoubtDialog.tsx';
import { DropZone } from './drop/DropZone.tsx';
import { EditorPane } from './editor/EditorPane.tsx';
import { Notices } from './Notices.tsx';
import { Console } from './panels/Console.tsx';
import { Panes } from './panels/Panes.tsx';
import { ResultTabs } from './panels/ResultTabs.tsx';
import { AttachedData } from './sidebar/AttachedData.tsx';
import { RunList } from './sidebar/RunList.tsx';
import { SavedModel } from './sidebar/SavedModel.tsx';
import { SettingsForm } from './sidebar/SettingsForm.tsx';
import { useDialog } from './state/dialog.ts';
import './studio.css';
import { SweepBar } from './sweep/SweepBar.tsx';
import { SweepDialog } from './sweep/SweepDialog.tsx';
import { Toolbar } from './toolbar/Toolbar.tsx';

function Dialogs(): ReactNode {
  const { shown } = useDialog();
  return (
    <>
      {shown === 'palette' && <Palette />}
      {shown === 'sweep' && <SweepDialog />}
      <DoubtDialog />
    </>
  );
}

export function Studio(): ReactNode {
  return (
    <div className="studio">
      <Toolbar />
      <Notices />
      <SweepBar />
      <Panes
        sidebar={
          <div className="sidebar">
            <RunList />
            <AttachedData />
            <SavedModel />
            <SettingsForm />
          </div>
        }
        editor={<EditorPane />}
        console={<Console />}
        results={<ResultTabs />}
      />
      <DropZone />
      <Dialogs />
    </div>
  );
}
