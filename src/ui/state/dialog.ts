// Which of the dialogs that a command opens is showing.
import { create } from 'zustand';

type Name = 'palette' | 'sweep';

export const useDialog = create<{ shown?: Name }>(() => ({}));

export const showDialog = (shown?: Name): void => useDialog.setState({ shown });
