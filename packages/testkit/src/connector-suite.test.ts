import { type Connector, type ConnectorItem, MailkeepError, type ReadContext } from '@mailkeep/core';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { CONNECTOR_CHECKS } from './connector-checks.js';
import { connectorSuite, runCheck, type SetUpSource } from './connector-suite.js';

interface Faults {
  item?(item: ConnectorItem): ConnectorItem;
  context?: Partial<ReadContext>;
  connector?: Partial<Connector>;
}

/** A connector over an array, which keeps the contract unless it is given faults. */
function memorySource(faults: Faults = {}): SetUpSource {
  return async (initial) => {
    const messages = [...initial];
    function* read({ cursor, retry, limits, signal }: ReadContext): Generator<ConnectorItem> {
      for (const [index, { raw, folder }] of messages.entries()) {
        const key = String(index);
        signal.throwIfAborted();
        if (index < Number(cursor) && !retry.includes(key)) continue;
        if (raw.length > limits.maxMessageBytes) yield { kind: 'failed', key, reason: 'Too large' };
        else yield { kind: 'message', key, raw, folders: [folder] };
        yield { kind: 'checkpoint', cursor: Math.max(index + 1, Number(cursor)) };
      }
    }
    const connector: Connector<{ password: string }> = {
      name: 'memory',
      provider: 'memory',
      settings: z.strictObject({ password: z.string() }),
      async test({ settings }) {
        if (settings.password !== 'right') throw new MailkeepError('SOURCE_FAILED', 'Wrong password');
      },
      mailboxes: async () => [{ address: 'bob@example.org' }],
      async *read(context) {
        for (const item of read({ ...context, ...faults.context })) yield faults.item?.(item) ?? item;
      },
    };
    return {
      connector: { ...connector, ...faults.connector },
      settings: { password: 'right' },
      badSettings: [{ password: 'wrong' }],
      add: async (more) => void messages.push(...more),
    };
  };
}

connectorSuite('memory', memorySource());

describe('the connector suite fails a broken connector', () => {
  const change = (kind: string, fields: () => object): Faults => ({
    item: (item) => (item.kind === kind ? { ...item, ...fields() } : item),
  });
  const trim: Faults['item'] = (item) => (item.kind === 'message' ? { ...item, raw: item.raw.subarray(0, -2) } : item);
  let reads = 0;

  it.each<[keyof typeof CONNECTOR_CHECKS, Faults]>([
    ['has a settings schema that refuses junk and converts to JSON Schema', { connector: { settings: z.unknown() } }],
    ['rejects bad settings with a MailkeepError', { connector: { test: () => Promise.reject(new Error('No')) } }],
    ['yields every message with its exact bytes', { item: trim }],
    ['gives keys that are unique and stable', change('message', () => ({ key: 'same' }))],
    ['reports folders', change('message', () => ({ folders: ['INBOX'] }))],
    ['gives cursors that survive JSON, and progress that only grows', change('checkpoint', () => ({ cursor: NaN }))],
    ['misses nothing when resumed from any checkpoint', change('checkpoint', () => ({ cursor: 6 }))],
    ['finds mail that arrives after any checkpoint', change('checkpoint', () => ({ cursor: 99 }))],
    ['fails a message past the size limit and reads on', change('failed', () => ({ kind: 'excluded' }))],
    ['answers a retry key that lies before the cursor', { context: { retry: [] } }],
    ['yields no mail once it is aborted', { context: { signal: new AbortController().signal } }],
    ['leaves the source unchanged', change('message', () => ({ tags: reads++ < 6 ? [] : ['\\Seen'] }))],
  ])('%s', async (title, faults) => {
    const run = runCheck(CONNECTOR_CHECKS[title], memorySource(faults), {}, (reason) => {
      throw new Error(reason);
    });
    await expect(run).rejects.toThrow(/expected/i);
  });
});
