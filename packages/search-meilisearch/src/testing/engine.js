import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { startDouble } from './double.js';

const { MAILKEEP_TEST_MEILISEARCH_URL: realUrl, MAILKEEP_TEST_MEILISEARCH_KEY: realKey } = process.env;

/** Plain requests to one index, past the plugin. `write` gives the task once it has ended. */
export function rawClient({ url, apiKey, index }) {
  async function send(method, path, body) {
    const headers = { 'content-type': 'application/json', ...(apiKey && { authorization: `Bearer ${apiKey}` }) };
    const response = await fetch(url.replace(/\/$/, '') + path, { method, headers, body: JSON.stringify(body) });
    return response.json();
  }
  const call = (method, path, body) => send(method, `/indexes/${index}${path}`, body);
  async function write(method, path, body) {
    const queued = await call(method, path, body);
    if (queued.taskUid === undefined) throw new Error(queued.message);
    for (;;) {
      const task = await send('GET', `/tasks/${queued.taskUid}`);
      if (task.status !== 'enqueued' && task.status !== 'processing') return task;
      await setTimeout(2);
    }
  }
  return { call, write };
}

/** A new index name, on the server that the environment names or else on a double. */
export async function startEngine({ needsDouble = false } = {}) {
  const double = realUrl && !needsDouble ? undefined : await startDouble();
  const { url, apiKey } = double ?? { url: realUrl, apiKey: realKey };
  const options = { url, apiKey, index: `mailkeep-test-${randomUUID()}` };
  const raw = rawClient(options);
  return { options, raw, double, close: double?.close ?? (() => raw.write('DELETE', '')) };
}
