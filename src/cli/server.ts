// Serves one folder of static files on loopback.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import sirv from 'sirv';
import { ISOLATION_HEADERS } from '../offline/headers.ts';
import { CommandError, EXIT } from './exit.ts';

const HOST = '127.0.0.1';

/** This module lies two folders deep both as source and when it is built. */
export const BUILT_SITE = fileURLToPath(new URL('../../dist/site', import.meta.url));

export interface Server {
  url: string;
  /** Serves what `read` gives, at an address that nobody can guess, and gives that. */
  offer(read: () => Promise<Uint8Array>): string;
  /** Takes what is posted to an address that nobody can guess, and gives that. The answer comes after `take`. */
  accept(take: (bytes: Uint8Array) => void): string;
  close(): void;
}

function listenError(error: NodeJS.ErrnoException, port: number): CommandError {
  const message =
    error.code === 'EADDRINUSE'
      ? `Port ${port} is in use. If Lockstep is running already, open http://${HOST}:${port}/. Otherwise free the ` +
        'port, or choose another with --port. A browser keeps the runs and drafts of each port apart.'
      : `Cannot listen on port ${port} (${error.code}). Choose another with --port.`;
  return new CommandError(message, EXIT.badInput);
}

/** Port 0 takes any that is free. */
export async function serveFolder(folder: string, port: number): Promise<Server> {
  if (!existsSync(folder)) throw new CommandError(`${folder} is missing. Run \`npm run build\` first.`, EXIT.failed);
  // `dev` looks each file up when it is asked for, so the folder can be built again under a running server.
  const sendFile = sirv(folder, {
    dev: true,
    etag: true,
    // An asset's name changes with its content, so the browser need not ask again.
    setHeaders: (response, path) =>
      path.startsWith('/assets/') && response.setHeader('Cache-Control', 'max-age=31536000, immutable'),
  });
  const offered = new Map<string | undefined, () => Promise<Uint8Array>>();
  const takers = new Map<string | undefined, (bytes: Uint8Array) => void>();
  const server = createServer((request, response) => {
    for (const [name, value] of Object.entries(ISOLATION_HEADERS)) response.setHeader(name, value);
    // A server may ignore ranges. Nothing here needs them, and sirv throws on one that runs backwards.
    delete request.headers.range;
    const read = offered.get(request.url);
    const take = takers.get(request.url);
    if (read) {
      response.setHeader('Cache-Control', 'no-store');
      read().then(
        (bytes) => response.end(bytes),
        () => response.writeHead(500).end(),
      );
    } else if (!take) sendFile(request, response);
    else {
      const pieces: Buffer[] = [];
      request.on('data', (piece: Buffer) => pieces.push(piece));
      request.on('end', () => {
        take(Buffer.concat(pieces));
        response.writeHead(204).end();
      });
    }
  });
  await once(server.listen(port, HOST), 'listening').catch((error: NodeJS.ErrnoException) => {
    throw listenError(error, port);
  });
  return {
    url: `http://${HOST}:${(server.address() as AddressInfo).port}/`,
    offer(read) {
      const path = `/${randomUUID()}`;
      offered.set(path, read);
      return path;
    },
    accept(take) {
      const path = `/${randomUUID()}`;
      takers.set(path, take);
      return path;
    },
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
