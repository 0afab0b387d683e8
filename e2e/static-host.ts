// A host that gives the built site from a subfolder, and sets no header but the type that a script needs.
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';

const FOLDER = '/people/some one/studio/';
const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };

/** `changes` has what it gives in the place of some files. */
export async function staticHost() {
  const [missed, asked, changes] = [[] as string[], [] as string[], new Map<string, string>()];
  const server = createServer(async (request, response) => {
    const path = decodeURIComponent(new URL(request.url, 'http://host').pathname).replace(/\/$/, '/index.html');
    const name = path.startsWith(FOLDER) ? path.slice(FOLDER.length) : undefined;
    const bytes = name && (changes.get(name) ?? (await readFile(join('dist/site', name)).catch(() => undefined)));
    (bytes ? asked : missed).push(name ?? path);
    response
      .writeHead(bytes ? 200 : 404, { 'Content-Type': TYPES[extname(path)] ?? 'application/octet-stream' })
      .end(bytes);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => (server.close(), server.closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${FOLDER}`, missed, asked, changes, close };
}
