// What the page keeps in localStorage, as docs/storage.md describes it. Its writes are done before a reload can begin.
import { DEFAULT_SETTINGS, settingProblem, type Settings } from '../../worker/protocol.ts';

const DRAFT_PREFIX = 'lockstep.draft.';

export interface Draft {
  /** Absent while a recipe's text is unchanged. */
  source?: string;
  overrides: Partial<Settings>;
  /** Its code came in a file or a link, and the user has not yet agreed to run it. */
  untrusted?: boolean;
}

/** `null` removes the key. Says whether the browser took the change. */
function put(key: string, value: string | null): boolean {
  try {
    if (value === null) localStorage.removeItem(key);
    else localStorage.setItem(key, value);
    return true;
  } catch {
    return false;
  }
}

function entries(): [key: string, value: string][] {
  try {
    return Object.keys(localStorage).map((key) => [key, localStorage.getItem(key) ?? '']);
  } catch {
    return [];
  }
}

export function parseDraft(text: string): Draft {
  try {
    const { source, overrides, untrusted } = JSON.parse(text) as Draft;
    const usable = Object.entries(overrides ?? {}).filter(
      ([name, value]) => Object.hasOwn(DEFAULT_SETTINGS, name) && !settingProblem(name as keyof Settings, value),
    );
    return {
      source: typeof source === 'string' ? source : undefined,
      overrides: Object.fromEntries(usable),
      ...(untrusted && { untrusted: true }),
    };
  } catch {
    // Whatever this is, it may be somebody's code.
    return { source: text, overrides: {} };
  }
}

export function loadDrafts(): Map<string, Draft> {
  const stored = entries().filter(([key]) => key.startsWith(DRAFT_PREFIX));
  return new Map(stored.map(([key, text]) => [key.slice(DRAFT_PREFIX.length), parseDraft(text)]));
}

export const storeDraft = (file: string, draft: Draft | undefined): boolean =>
  put(DRAFT_PREFIX + file, draft ? JSON.stringify(draft) : null);

/** Calls `listener` when another tab changes a draft. */
export function onDraftElsewhere(listener: (file: string, draft: Draft | undefined) => void): void {
  addEventListener('storage', ({ key, newValue }) => {
    if (!key?.startsWith(DRAFT_PREFIX)) return;
    listener(key.slice(DRAFT_PREFIX.length), newValue === null ? undefined : parseDraft(newValue));
  });
}

type Kept = 'preferences' | 'sweep';

/** Gives nothing for what is absent or no JSON. */
export function loadJson(what: Kept): unknown {
  try {
    return JSON.parse(localStorage.getItem(`lockstep.${what}`) ?? '');
  } catch {
    return undefined;
  }
}

export const storeJson = (what: Kept, value: object | undefined): boolean =>
  put(`lockstep.${what}`, value ? JSON.stringify(value) : null);

/** Calls `listener` when another tab changes it. */
export function onJsonElsewhere(what: Kept, listener: () => void): void {
  addEventListener('storage', ({ key }) => key === `lockstep.${what}` && listener());
}

export const lastOpened = (what: 'file' | 'run'): string | undefined =>
  entries().find(([key]) => key === `lockstep.open.${what}`)?.[1];

export function rememberOpened(what: 'file' | 'run', name: string): void {
  put(`lockstep.open.${what}`, name);
}
