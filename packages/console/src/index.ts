import { readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { Pages } from '@mailkeep/http';
import { policyFor } from './policy.js';

const APP = new URL('app/', import.meta.url);
const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.txt': 'text/plain; charset=utf-8',
  '.webmanifest': 'application/manifest+json',
};

/** The web interface, for the option `console` of `createHandler` and the adapters. */
export function webConsole(): Pages {
  let names: Set<string> | undefined;
  const compressed = new Map<string, Buffer>();
  const nameOf = (path: string): string => (path === '/' ? 'index.html' : path.slice(1));

  return {
    // Only the names of the build are served, so a path leads nowhere else.
    has(path) {
      names ??= new Set(
        readdirSync(APP, { recursive: true, encoding: 'utf8' }).flatMap((name) =>
          extname(name) in TYPES ? name.replaceAll('\\', '/') : [],
        ),
      );
      return names.has(nameOf(path));
    },
    async respond(path, request) {
      const name = nameOf(path);
      const headers = new Headers({
        'content-type': TYPES[extname(name)] ?? '',
        // The names of assets change with their content.
        'cache-control': name.startsWith('assets/') ? 'public, max-age=31536000, immutable' : 'no-cache',
        'content-security-policy': policyFor(name),
        'referrer-policy': 'no-referrer',
        'x-content-type-options': 'nosniff',
        'x-dns-prefetch-control': 'off',
        vary: 'accept-encoding',
      });
      const isGzip = /\bgzip\b(?!;\s*q=0(?![.\d]*[1-9]))/.test(request.headers.get('accept-encoding') ?? '');
      let body = (isGzip && compressed.get(name)) || (await readFile(new URL(name, APP)));
      if (isGzip) {
        body = compressed.get(name) === body ? body : await promisify(gzip)(body);
        compressed.set(name, body);
        headers.set('content-encoding', 'gzip');
      }
      headers.set('content-length', String(body.length));
      return new Response(request.method === 'HEAD' ? null : body, { headers });
    },
  };
}
