import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createInterface } from 'node:readline';
import type { Source, Sources } from '@mailkeep/core';
import type { Context } from '../command.js';
import { CliError, messageOf } from '../errors.js';

/** RFC 8252: the browser comes back to loopback. From a browser on another machine, its last address is pasted instead. */
export async function askConsent(
  { output, signal }: Context,
  sources: Sources,
  id: string,
  port: number,
): Promise<Source> {
  const server = createServer();
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error: unknown) => {
    throw new CliError('CONFLICT', `Cannot wait for the browser on port ${port}: ${messageOf(error)}`);
  });
  const input = createInterface({ input: process.stdin });
  try {
    const redirectUri = `http://localhost:${(server.address() as AddressInfo).port}/`;
    const { url } = await sources.beginConsent(id, { redirectUri });
    const state = new URL(url).searchParams.get('state') ?? '';
    output.stderr.lines([
      "Open this address as the account's owner:",
      '',
      url,
      '',
      'If the browser is on another machine, paste the address at which it ends.',
    ]);
    const answer = await new Promise<URLSearchParams>((resolve, reject) => {
      const take = (address = ''): boolean => {
        const parameters = new URLSearchParams(address.trim().replace(/^[^?]*|#.*/g, ''));
        if (parameters.get('state') === state) resolve(parameters);
        return parameters.get('state') === state;
      };
      server.on('request', (request, response) =>
        response
          .writeHead(take(request.url) ? 200 : 404, { 'content-type': 'text/plain' })
          .end('Go back to the terminal.'),
      );
      input.on('line', (line) => take(line) || output.warn('That is not the address at which this consent ended.'));
      signal.throwIfAborted();
      signal.addEventListener('abort', () => reject(signal.reason));
    });
    const code = answer.get('code');
    if (!code)
      throw new CliError(
        'SOURCE_FAILED',
        `Consent was not given: ${answer.get('error_description') ?? answer.get('error')}`,
      );
    return await sources.finishConsent(id, { code, state });
  } finally {
    input.close();
    server.close().closeAllConnections();
  }
}
