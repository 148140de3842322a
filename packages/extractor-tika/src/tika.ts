import { setTimeout } from 'node:timers/promises';
import { type Extraction, type Extractor, type ExtractorInput, MailkeepError, parseOptions } from '@mailkeep/core';
import { client, refusal } from './client.js';
import { interpret } from './interpret.js';
import { optionsSchema, type TikaOptions } from './options.js';
import { slots } from './slots.js';

const POLL_MS = 500;

/** Extracts text, with OCR, through an Apache Tika server of version 3 or 4. */
export function tika(options: TikaOptions): Extractor {
  const settings = parseOptions(optionsSchema, options, 'options of tika');
  const { url, maxBytes, concurrency, timeoutMs, restartMs } = settings;
  const server = client(settings);
  const withSlots = slots(concurrency);
  const calls = new Set<AbortController>();

  /** Ends the work when the caller aborts or the plugin closes. */
  async function call<T>(signal: AbortSignal, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const closing = new AbortController();
    const ending = AbortSignal.any([signal, closing.signal]);
    calls.add(closing);
    try {
      return await work(ending);
    } catch (error) {
      throw ending.aborted ? ending.reason : error;
    } finally {
      calls.delete(closing);
    }
  }

  async function awaitServer(patienceMs: number, signal: AbortSignal): Promise<void> {
    for (const deadline = performance.now() + patienceMs; ; await setTimeout(POLL_MS, undefined, { signal })) {
      try {
        return await server.check(signal);
      } catch (error) {
        if (performance.now() >= deadline) throw error;
      }
    }
  }

  async function extract(file: ExtractorInput, signal: AbortSignal): Promise<Extraction> {
    signal.throwIfAborted();
    if (file.bytes.length > maxBytes) return { state: 'too_large', reason: `The file has over ${maxBytes} bytes.` };
    // Tika calls an empty file an error.
    if (file.bytes.length === 0) return { state: 'extracted', text: '' };
    const attempt = (count: number, patienceMs: number) =>
      withSlots(count, signal, async () => {
        // A file is blamed only by a Tika that was well a moment ago, and is sent to nothing else.
        await awaitServer(patienceMs, signal);
        return server.parse(file, signal);
      });
    let reply = await attempt(1, 0);
    // A file that kills Tika 3's worker takes the other requests with it. Sent alone, the guilty one does it again.
    if (reply === 'dropped') reply = await attempt(concurrency, restartMs);
    if (reply === 'dropped') return { state: 'failed', reason: 'Tika stopped twice while reading the file.' };
    if (reply === 'timeout') return { state: 'failed', reason: `Tika took more than ${timeoutMs} ms for the file.` };
    const extraction = interpret(reply, file);
    if (!extraction) throw refusal(url, reply);
    return extraction;
  }

  return {
    name: 'tika',
    maxBytes,
    extract: (file, signal) => call(signal, (ending) => extract(file, ending)),
    check: (signal) => call(signal, server.check),
    async close() {
      for (const closing of calls) closing.abort(new MailkeepError('UNAVAILABLE', 'The Tika extractor was closed.'));
      await server.close();
    },
  };
}
