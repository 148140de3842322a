import { setTimeout } from 'node:timers/promises';
import type { AnyRun } from '@mailkeep/core';
import type { Exchange } from '../route.js';
import { errorBody } from './errors.js';

const POLL_MS = 250;
/** Proxies close a connection that stays silent. */
const HEARTBEAT_MS = 15_000;

/**
 * Sends the run whenever it has changed, until it stops running. It asks the store, so the run may be in any process,
 * and the stream ends when the actor loses the right to it.
 */
export async function runEvents(exchange: Exchange, getRun: () => Promise<AnyRun>): Promise<Response> {
  let run = await getRun();
  let sent = '';
  let isCancelled = false;

  async function nextEvent(): Promise<string> {
    for (let waited = 0; JSON.stringify(run) === sent; waited += POLL_MS) {
      if (isCancelled || waited >= HEARTBEAT_MS) return ':\n\n';
      await setTimeout(POLL_MS);
      run = await getRun();
    }
    sent = JSON.stringify(run);
    return `data: ${sent}\n\n`;
  }

  const stream = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const event = await nextEvent().catch(
          (error: unknown) => `event: error\ndata: ${JSON.stringify(errorBody(error, exchange))}\n\n`,
        );
        if (isCancelled) return;
        controller.enqueue(Buffer.from(event));
        if (run.status !== 'running' || event.startsWith('event: error')) controller.close();
      },
      cancel() {
        isCancelled = true;
      },
    },
    { highWaterMark: 0 },
  );
  const headers = { 'content-type': 'text/event-stream', 'cache-control': 'no-transform', 'x-accel-buffering': 'no' };
  return new Response(stream, { headers });
}
