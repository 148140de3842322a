import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { probed } from './measure.js';

/** Starts `mailkeep serve`. `stop` gives the figures of the probe. */
export async function startServer(data) {
  const child = spawn(process.execPath, probed('serve', '--port', '0', '--data', data), {
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
  });
  const probe = json(child.stdio[3]);
  let url;
  while (!url) url = /Listening on (\S+)/.exec((await once(child.stderr, 'data'))[0])?.[1];
  child.stderr.resume();
  return {
    pid: child.pid,
    async send(key, path, body, type = 'application/json') {
      const sending = request(url + path, {
        method: body ? 'POST' : 'GET',
        headers: { 'x-api-key': key, 'content-type': type },
      });
      const [[response]] = await Promise.all([
        once(sending, 'response'),
        pipeline(body ?? [], sending).catch(() => {}),
      ]);
      return response;
    },
    stop() {
      child.kill('SIGTERM');
      return probe;
    },
  };
}
