import { isUtf8 } from 'node:buffer';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

type Answer = (response: ServerResponse, file: Buffer) => unknown;

/** Gives back a text file as Tika 4 does, and has no parser for anything else. */
export const echo: Answer = (response, file) => {
  const isText = isUtf8(file) && !String(file).startsWith('%PDF');
  const part = isText ? { 'tk:content': `\n\n${file}\n` } : { 'tk:parsed-by': 'org.apache.tika.parser.EmptyParser' };
  response.end(JSON.stringify([part]));
};

/** A server with Tika's routes, for the replies that a real one cannot be made to give. */
export async function startDouble(answer: Answer = echo) {
  const state = { version: 'Apache Tika 4.0.0', versionStatus: 200, checks: 0, uploads: [] as IncomingMessage[] };
  const server = createServer((request, response) => {
    if (request.url?.endsWith('/version')) {
      state.checks++;
      return response.writeHead(state.versionStatus).end(state.version);
    }
    state.uploads.push(request);
    return buffer(request).then(
      (file) => answer(response, file),
      () => response.destroy(),
    );
  });
  const listen = (port: number) => once(server.listen(port, '127.0.0.1'), 'listening');
  await listen(0);
  const { port } = server.address() as AddressInfo;
  async function close(): Promise<void> {
    server.close().closeAllConnections();
    await once(server, 'close');
  }
  async function whileDown(work: () => Promise<void>): Promise<void> {
    await close();
    await work().finally(() => listen(port));
  }
  return Object.assign(state, { url: `http://127.0.0.1:${port}`, close, whileDown });
}
