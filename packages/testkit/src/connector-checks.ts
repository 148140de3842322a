import { type ConnectorItem, isMailkeepError } from '@mailkeep/core';
import { expect } from 'vitest';
import { idOf, idsOf, SIZE_LIMIT_BYTES } from './connector-samples.js';
import {
  type ConnectorCapabilities,
  lastCursor,
  messagesIn,
  type SourceDriver,
  type SourceMessage,
} from './connector-source.js';

export interface CheckContext {
  driver: SourceDriver;
  capabilities: Required<ConnectorCapabilities>;
  /** What the source holds. */
  first: SourceMessage[];
  later: SourceMessage[];
  skip(reason: string): never;
}

/** Only a guard against hanging. */
const STOP_WITHIN_MS = 10_000;

async function promptly<T>(work: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error('The connector did not stop')), STOP_WITHIN_MS);
  });
  return Promise.race([work, timeout]).finally(() => clearTimeout(timer));
}

function keysOf(items: readonly ConnectorItem[], kind: 'failed' | 'resolved'): string[] {
  return items.flatMap((item) => (item.kind === kind ? item.key : []));
}

function checkpointsOf(items: readonly ConnectorItem[]) {
  return items.flatMap((item, index) => (item.kind === 'checkpoint' ? { ...item, before: items.slice(0, index) } : []));
}

/** The Connector contract, by test name. */
export const CONNECTOR_CHECKS = {
  async 'has a settings schema that refuses junk and converts to JSON Schema'({ driver }) {
    const { settings } = driver.source.connector;
    for (const junk of [null, 42, 'text', []]) expect(settings.safeParse(junk).success, `accepts ${junk}`).toBe(false);
    expect(settings.toJSONSchema({ io: 'input' })).toHaveProperty('$schema');
  },

  async 'accepts good settings and names its mailbox the same way each time'({ driver }) {
    await driver.source.connector.test(driver.context());
    const mailbox = await driver.mailbox();
    expect(mailbox.address).toMatch(/\S/);
    expect(await driver.mailbox()).toEqual(mailbox);
  },

  async 'rejects bad settings with a MailkeepError'({ driver, skip }) {
    const { connector, badSettings = [] } = driver.source;
    if (badSettings.length === 0) skip('the source offers no badSettings');
    for (const settings of badSettings) {
      await expect(connector.test(driver.context(settings))).rejects.toSatisfy((error) => isMailkeepError(error));
    }
  },

  async 'yields every message with its exact bytes'({ driver, first, capabilities }) {
    const items = await driver.read();
    expect(keysOf(items, 'failed')).toEqual([]);
    expect(idsOf(messagesIn(items))).toEqual(idsOf(first));
    for (const message of messagesIn(items)) {
      const given = first.find((sample) => idOf(sample) === idOf(message))?.raw ?? [];
      if (!capabilities.exactBytes) expect(message.reconstructed).toBe(true);
      else expect(Buffer.from(message.raw).toString('latin1')).toBe(Buffer.from(given).toString('latin1'));
    }
  },

  async 'gives keys that are unique and stable'({ driver, first, later }) {
    const keyed = async () => messagesIn(await driver.read()).map((message) => [message.key, idOf(message)] as const);
    const before = await keyed();
    expect(before.length).toBeGreaterThanOrEqual(first.length);
    expect(new Map(before).size).toBe(before.length);
    await driver.source.add?.(later);
    expect(await keyed()).toEqual(expect.arrayContaining(before));
  },

  async 'reports folders'({ driver, first, capabilities, skip }) {
    if (!capabilities.folders) skip('the source has no folders');
    const messages = messagesIn(await driver.read());
    for (const sample of first) {
      const folders = messages
        .filter((message) => idOf(message) === idOf(sample))
        .flatMap(({ folders = [] }) => folders);
      // Only INBOX is case-insensitive (RFC 3501, section 5.1).
      expect(folders.map((folder) => folder.replace(/^inbox$/i, 'INBOX'))).toContain(sample.folder);
    }
  },

  async 'gives cursors that survive JSON, and progress that only grows'({ driver }) {
    const checkpoints = checkpointsOf(await driver.read());
    expect(checkpoints).not.toEqual([]);
    for (const { cursor } of checkpoints) expect(JSON.parse(JSON.stringify(cursor))).toStrictEqual(cursor);
    const progress = [0, ...checkpoints.flatMap((checkpoint) => checkpoint.progress ?? []), 1];
    expect(progress).toEqual(progress.toSorted((a, b) => a - b));
  },

  async 'misses nothing when resumed from any checkpoint'({ driver, first }) {
    const checkpoints = checkpointsOf(await driver.read());
    expect(checkpoints).not.toEqual([]);
    for (const { cursor, before } of checkpoints) {
      const after = await driver.read({ cursor });
      expect(idsOf(messagesIn([...before, ...after])), `from ${JSON.stringify(cursor)}`).toEqual(idsOf(first));
    }
  },

  async 'finds mail that arrives after any checkpoint'({ driver, first, later, skip }) {
    if (!driver.source.add) skip('the source cannot add mail');
    const checkpoints = checkpointsOf(await driver.read());
    expect(checkpoints).not.toEqual([]);
    await driver.source.add?.(later);
    for (const { cursor, before } of checkpoints) {
      // A paged listing may have to finish before it sees new mail, so the following run counts too.
      const resumed = await driver.read({ cursor });
      const following = await driver.read({ cursor: lastCursor(resumed) ?? cursor });
      const found = idsOf(messagesIn([...before, ...resumed, ...following]));
      expect(found, `from ${JSON.stringify(cursor)}`).toEqual(idsOf([...first, ...later]));
    }
  },

  async 'fails a message past the size limit and reads on'({ driver, first }) {
    const items = await driver.read({ maxMessageBytes: SIZE_LIMIT_BYTES });
    const failures = items.filter((item) => item.kind === 'failed');
    expect(failures).toEqual([expect.objectContaining({ reason: expect.stringMatching(/\S/) })]);
    expect(idsOf(messagesIn(items))).toEqual(idsOf(first).filter((id) => id !== 'large'));
  },

  async 'answers a retry key that lies before the cursor'({ driver }) {
    const items = await driver.read({ maxMessageBytes: SIZE_LIMIT_BYTES });
    const retry = keysOf(items, 'failed');
    const cursors = checkpointsOf(items).filter(({ before }) => keysOf(before, 'failed').length > 0);
    expect(cursors).not.toEqual([]);
    for (const { cursor } of cursors) {
      const again = await driver.read({ cursor, retry, maxMessageBytes: SIZE_LIMIT_BYTES });
      expect([keysOf(again, 'failed'), keysOf(again, 'resolved')]).toEqual([retry, []]);

      const raised = await driver.read({ cursor, retry });
      expect(idsOf(messagesIn(raised))).toContain('large');
      const answered = [...messagesIn(raised).map(({ key }) => key), ...keysOf(raised, 'resolved')];
      expect(answered).toEqual(expect.arrayContaining(retry));
    }
  },

  async 'yields no mail once it is aborted'({ driver }) {
    const items: ConnectorItem[] = [];
    const iterable = await driver.open({ signal: AbortSignal.abort() });
    const drain = async (): Promise<void> => {
      for await (const item of iterable) items.push(item);
    };
    // Throwing and returning are both ways to stop.
    await promptly(drain().catch(() => {}));
    expect(messagesIn(items)).toEqual([]);
  },

  async 'stops when aborted midway, without blaming the mail'({ driver }) {
    const controller = new AbortController();
    const items: ConnectorItem[] = [];
    const iterable = await driver.open({ signal: controller.signal });
    const drain = async (): Promise<void> => {
      for await (const item of iterable) {
        items.push(item);
        if (item.kind === 'message') controller.abort();
      }
    };
    await promptly(drain().catch(() => {}));
    expect(controller.signal.aborted).toBe(true);
    expect(keysOf(items, 'failed')).toEqual([]);
  },

  async 'can be left early and read again'({ driver, first }) {
    const leave = async (): Promise<void> => {
      for await (const item of await driver.open()) if (item.kind === 'message') break;
    };
    await promptly(leave());
    expect(idsOf(messagesIn(await driver.read()))).toEqual(idsOf(first));
  },

  async 'leaves the source unchanged'({ driver, first, capabilities }) {
    const view = async () =>
      messagesIn(await driver.read())
        .map(({ raw, ...rest }) => ({
          ...rest,
          raw: capabilities.exactBytes ? Buffer.from(raw).toString('latin1') : '',
        }))
        .sort((a, b) => a.key.localeCompare(b.key));
    const state = await driver.source.snapshot?.();
    const once = await view();
    expect(once.length).toBeGreaterThanOrEqual(first.length);
    expect(await view()).toEqual(once);
    expect(await driver.source.snapshot?.()).toEqual(state);
  },
} satisfies Record<string, (context: CheckContext) => Promise<void>>;
