// Which tab of the results is shown, by its label.
import { create } from 'zustand';

const FIRST = 'Charts';

export const useTab = create<{ tab: string }>(() => ({ tab: FIRST }));

export const showTab = (tab: string): void => useTab.setState({ tab });

export function leaveTab(...tabs: string[]): void {
  if (tabs.includes(useTab.getState().tab)) showTab(FIRST);
}
