// Keeps a copy of the built site, so that the studio works without its server. It also adds the headers that threads
// need, which a plain static host does not send.
import { ISOLATION_HEADERS } from './headers.ts';

/** The hash of each file of the site, by its path. The build fills it in. */
declare const SITE_FILES: Record<string, string>;

interface WorkerEvent extends Event {
  request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

// The project's types are those of a page.
const scope = self as unknown as {
  registration: { scope: string };
  clients: { claim(): Promise<void> };
  addEventListener(type: string, listener: (event: WorkerEvent) => void): void;
};

const ROOT = scope.registration.scope;
/** One origin may serve several copies of the studio. */
const CACHE = `lockstep ${ROOT}`;

/** Each file's key has its hash, so a new release fetches only what has changed, and leaves the running one its files. */
const KEYS = new Map(Object.entries(SITE_FILES).map(([path, hash]) => [ROOT + path, `${ROOT}${path}?${hash}`]));

async function copySite(): Promise<void> {
  const cache = await caches.open(CACHE);
  for (const [url, key] of KEYS) {
    if (await cache.match(key)) continue;
    // An asset's name changes with its content, so the browser's own copy is good.
    const response = await fetch(url, { cache: url.startsWith(`${ROOT}assets/`) ? 'default' : 'no-cache' });
    if (!response.ok) throw new Error(`${url} could not be fetched: ${response.status}.`);
    await cache.put(key, response);
  }
}

async function dropOldFiles(): Promise<void> {
  const [cache, kept] = [await caches.open(CACHE), new Set(KEYS.values())];
  for (const request of await cache.keys()) if (!kept.has(request.url)) await cache.delete(request);
}

function isolated(response: Response): Response {
  // A redirect has no status, and cannot be copied.
  if (response.status === 0) return response;
  const headers = new Headers(response.headers);
  for (const [name, value] of Object.entries(ISOLATION_HEADERS)) headers.set(name, value);
  return new Response(response.body, { status: response.status, statusText: response.statusText, headers });
}

/** A page comes from the server where that answers, so that a new release shows at once. All else is the copy. */
async function answer(request: Request): Promise<Response> {
  const key = KEYS.get(request.url.replace(/[?#].*/, '').replace(/\/$/, '/index.html'));
  const copy = async (): Promise<Response | undefined> =>
    key ? caches.match(key, { cacheName: CACHE, ignoreVary: true }) : undefined;
  if (request.mode !== 'navigate') return (await copy()) ?? fetch(request);
  const fresh = await fetch(request).catch(() => Response.error());
  return fresh.type === 'error' || fresh.status >= 500 ? ((await copy()) ?? fresh) : fresh;
}

scope.addEventListener('install', (event) => event.waitUntil(copySite()));
scope.addEventListener('activate', (event) => event.waitUntil(dropOldFiles().then(() => scope.clients.claim())));
scope.addEventListener('fetch', (event) => {
  const { request } = event;
  if (request.method === 'GET' && request.url.startsWith(ROOT)) event.respondWith(answer(request).then(isolated));
});
