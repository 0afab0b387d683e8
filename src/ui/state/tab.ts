// Which tab of the results is shown, by its label.
import { create } from 'zustand';

const FIRST = 'Charts';

export const useTab = create<{ tab: string }>(() => ({ tab: FIRST }));

export const showTab = (tab: string): void => useTab.setState({ tab });

export function leaveTab(tab: string): void {
  if (useTab.getState().tab === tab) showTab(FIRST);
}
