import { allDone } from '../all-done.js';
import { exclusively, inTurn } from '../archive/exclusive.js';
import type { Scope } from '../archive/kernel.js';
import { headId } from '../audit/pages.js';
import { toEntry } from '../audit/to-entry.js';
import type { AuditRecord } from '../contracts/records.js';
import type { Sink } from '../contracts/sink.js';
import type { Repositories } from '../contracts/store.js';
import { isMailkeepError, MailkeepError, messageOf } from '../errors.js';
import { childSignal, untilAborted } from '../streams.js';
import { cleanText } from '../text.js';

const BATCH = { limit: 500, maxBytes: 512 * 1024 };

/** How far one sink has followed the tenant's audit log. */
export interface SinkStatus {
  name: string;
  /** The id of the last entry that it has. */
  delivered: number;
  /** The entries that it has yet to get. */
  lag: number;
  /** Why its last write failed; `null` once one has worked. */
  error: string | null;
}

type Cursor = Pick<SinkStatus, 'delivered' | 'error'> & { hash?: string };

const settingOf = ({ name }: Sink): string => `sink ${name}`;

/** If the chain was cut or rewritten, the sink would miss the entries that now have the ids which it has had. */
async function cursorOf({ settings, audit }: Repositories, sink: Sink): Promise<Cursor> {
  const cursor = ((await settings.get([settingOf(sink)]))[0]?.value as Cursor | undefined) ?? {
    delivered: 0,
    error: null,
  };
  if (cursor.delivered === 0 || (await audit.get([cursor.delivered]))[0]?.currentHash === cursor.hash) return cursor;
  return {
    delivered: 0,
    error: `The chain no longer has entry ${cursor.delivered} as the sink ${sink.name} got it, so all is sent again.`,
    hash: cursor.hash,
  };
}

export async function deliveredTo(repositories: Repositories, sink: Sink): Promise<number> {
  return (await cursorOf(repositories, sink)).delivered;
}

export function sinkStatus(scope: Scope, sinks = scope.sinks): Promise<SinkStatus[]> {
  return scope.read(async (repositories) => {
    const head = await headId({ read: (work) => work(repositories) });
    const all: SinkStatus[] = [];
    for (const sink of sinks) {
      const { delivered, error } = await cursorOf(repositories, sink);
      all.push({ name: sink.name, delivered, lag: Math.max(0, head - delivered), error });
    }
    return all;
  });
}

/** A sink that never answers counts as one that failed. */
export async function writeTo({ tenantId, signal, audit }: Scope, sink: Sink, records: AuditRecord[]): Promise<void> {
  const { controller, release } = childSignal(signal);
  const timer = setTimeout(
    () => controller.abort(new Error(`it gave no answer in ${audit.sinkTimeoutMs} ms`)),
    audit.sinkTimeoutMs,
  );
  try {
    const entries = records.map((record) => toEntry(tenantId, record));
    await untilAborted(controller.signal, async () => sink.write(tenantId, entries, controller.signal));
  } catch (cause) {
    signal.throwIfAborted();
    const retryAfterSeconds = isMailkeepError(cause) ? cause.retryAfterSeconds : undefined;
    throw new MailkeepError('SINK_FAILED', `The sink ${sink.name} failed: ${messageOf(cause)}`, {
      cause,
      retryAfterSeconds,
    });
  } finally {
    clearTimeout(timer);
    release();
  }
}

/** The cursor moves only after the sink has answered, so a crash repeats entries and loses none. `scope` holds the lease. */
async function deliverBatches(scope: Scope, sink: Sink, upTo: number): Promise<void> {
  const save = (value: Cursor): Promise<void> =>
    scope.write(({ settings }) => settings.put([{ name: settingOf(sink), value }]));
  let cursor = await scope.read((repositories) => cursorOf(repositories, sink));
  if (cursor.delivered === 0 && cursor.hash)
    scope.events.fail(new MailkeepError('DAMAGED', cursor.error ?? ''), scope.tenantId, 'The audit chain was changed');
  while (cursor.delivered < upTo) {
    const after = cursor.delivered;
    const records = await scope.read(({ audit }) => audit.list({ ...BATCH, after }));
    if (records.length === 0) return;
    await writeTo(scope, sink, records).catch(async (cause: unknown) => {
      const error = cleanText(messageOf(cause).slice(0, 1000));
      if (!scope.signal.aborted && error !== cursor.error)
        await save({ delivered: after, error, hash: after > 0 ? cursor.hash : undefined });
      throw cause;
    });
    cursor = { delivered: records.at(-1)?.id ?? after, error: null, hash: records.at(-1)?.currentHash };
    await save(cursor);
  }
}

/** One turn, after which other tenants get theirs. Says whether it has delivered anything. */
export async function deliverSome(scope: Scope, sink: Sink): Promise<boolean> {
  const [{ delivered, lag }] = (await sinkStatus(scope, [sink])) as [SinkStatus];
  const upTo = delivered + Math.min(lag, 10 * BATCH.limit);
  return lag > 0 && (await exclusively(scope, settingOf(sink), (own) => deliverBatches(own, sink, upTo))) !== undefined;
}

export async function deliverAll(scope: Scope, sink: Sink): Promise<void> {
  const upTo = await headId(scope);
  await inTurn(scope, settingOf(sink), (own) => deliverBatches(own, sink, upTo));
}

export async function deliverNow(scope: Scope, _options?: { signal?: AbortSignal }): Promise<void> {
  await allDone(scope.sinks.map((sink) => deliverAll(scope, sink)));
}
