import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Extraction } from '@mailkeep/core';
import { type Answer, CRASHED, type Reply, type Request, type Task } from './protocol.js';

const MIB = 1024 * 1024;
const WATCH_INTERVAL_MS = 10;

const die = (): void => void process.kill(process.pid, 'SIGKILL');
const reply = (message: Reply, then?: () => void): void => void process.send?.(message, undefined, {}, then);

/**
 * The main thread of a child process. It parses nothing, so it can watch the memory and notice the host's end while a
 * parser spins. A thread alone would not do: its limits leave out buffers, and a full heap can abort its process.
 */
export function supervise(entry: URL): void {
  const maxMemoryBytes = Number(process.argv[2]);
  const reason = `Reading the file took more than ${Math.round(maxMemoryBytes / MIB)} MiB of memory.`;
  const outOfMemory: Answer = { extraction: { state: 'failed', reason }, isSpent: true };

  process.on('disconnect', die);
  if (!process.connected) die();
  // These are sent to a whole process group, and it is for the host to decide when work stops.
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => undefined);

  // The lower limit on the heap makes V8 collect garbage before the watch would strike.
  const thread = new Worker(entry, { resourceLimits: { maxOldGenerationSizeMb: (maxMemoryBytes / MIB) * 0.6 } });
  const ready = once(thread, 'message');
  let watch: NodeJS.Timeout | undefined;
  const finish = (answer: Answer): void => {
    clearInterval(watch);
    reply(answer, answer.isSpent ? die : undefined);
  };
  thread.on('error', (error: NodeJS.ErrnoException) =>
    finish(error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? outOfMemory : CRASHED),
  );
  thread.on('message', (extraction: Extraction | 'ready') => {
    // What one file leaves behind must not count against the next.
    if (extraction !== 'ready') finish({ extraction, isSpent: process.memoryUsage.rss() > maxMemoryBytes / 2 });
  });

  const input = process.stdin[Symbol.asyncIterator]();
  process.on('message', async ({ size, limits }: Request) => {
    await ready;
    reply('accepted');
    const buffer = await receive(input, size);
    watch = setInterval(() => process.memoryUsage.rss() > maxMemoryBytes && finish(outOfMemory), WATCH_INTERVAL_MS);
    thread.postMessage({ buffer, limits } satisfies Task, [buffer]);
  });
}

async function receive(input: AsyncIterator<Buffer>, size: number): Promise<ArrayBuffer> {
  const bytes = new Uint8Array(size);
  for (let length = 0; length < size; ) {
    const { done, value } = await input.next();
    if (done) throw new Error('The host ended in the middle of a file.');
    bytes.set(value, length);
    length += value.length;
  }
  return bytes.buffer;
}
