// Light or dark: as the user has chosen, or else as the system is.
import { create } from 'zustand';
import { usePreferences } from './state/preferences.ts';

/** By the time that it changes, the page has the new colours. */
export const useTheme = create<{ dark: boolean }>(() => ({ dark: false }));

export function followTheme(): void {
  const system = matchMedia('(prefers-color-scheme: dark)');
  function apply(): void {
    const { theme } = usePreferences.getState();
    const dark = theme === 'system' ? system.matches : theme === 'dark';
    document.documentElement.dataset.theme = dark ? 'dark' : 'light';
    if (dark !== useTheme.getState().dark) useTheme.setState({ dark });
  }
  system.addEventListener('change', apply);
  usePreferences.subscribe(apply);
  apply();
}
