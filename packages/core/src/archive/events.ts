import { asMailkeepError, MailkeepError } from '../errors.js';
import type { HoldChange } from '../holds/hold.js';
import type { Email } from '../messages/email.js';
import type { RetentionRun, Run } from '../runs/run.js';
import type { Source } from '../sources/source.js';
import type { Telemetry } from './telemetry.js';

/** Each comes after its commit. They are not replayed after a crash; the audit chain is the durable record. */
export interface ArchiveEvents {
  archived: { tenantId: string; emails: Email[] };
  deleted: { tenantId: string; emails: Email[] };
  runFinished: { tenantId: string; run: Run };
  /** A scheduled source has had no complete run for `staleAfterMs` since one was due. It repeats at that interval. */
  sourceStale: { tenantId: string; source: Source };
  /** Also when it begins to await approval. */
  retentionRunFinished: { tenantId: string; run: RetentionRun };
  holdChanged: { tenantId: string } & HoldChange;
  /** Something failed that no call of the host's could reject with. */
  error: { tenantId: string | null; error: MailkeepError };
}

/** `console` fits. Messages are fixed text; whatever comes from mail or users is in `fields`. */
export type Logger = Record<'info' | 'warn' | 'error', (message: string, fields: Record<string, unknown>) => void>;

type Listener<Name extends keyof ArchiveEvents> = (event: ArchiveEvents[Name]) => unknown;

/** Tells the host what happened. A listener or logger that throws cannot disturb the archive. */
export class Events {
  readonly #logger: Logger | undefined;
  readonly #telemetry: Telemetry;
  readonly #listeners: { [Name in keyof ArchiveEvents]: Set<Listener<Name>> } = {
    archived: new Set(),
    deleted: new Set(),
    runFinished: new Set(),
    sourceStale: new Set(),
    retentionRunFinished: new Set(),
    holdChanged: new Set(),
    error: new Set(),
  };

  constructor(logger: Logger | undefined, telemetry: Telemetry) {
    this.#logger = logger;
    this.#telemetry = telemetry;
  }

  on<Name extends keyof ArchiveEvents>(name: Name, listener: Listener<Name>): () => void {
    if (!Object.hasOwn(this.#listeners, name)) {
      const names = Object.keys(this.#listeners).join(', ');
      throw new MailkeepError('INVALID_INPUT', `There is no event ${JSON.stringify(name)}. The events are ${names}.`);
    }
    this.#listeners[name].add(listener);
    return () => void this.#listeners[name].delete(listener);
  }

  has(name: keyof ArchiveEvents): boolean {
    return this.#listeners[name].size > 0;
  }

  emit<Name extends keyof ArchiveEvents>(name: Name, event: ArchiveEvents[Name]): void {
    for (const listener of [...this.#listeners[name]]) {
      callHost(
        () => listener(event),
        (error) => {
          if (name === 'error') this.log('error', 'An error listener failed', { error });
          else this.fail(error, event.tenantId, `A listener of ${name} failed`);
        },
      );
    }
  }

  fail(cause: unknown, tenantId: string | null, message: string): void {
    const error = asMailkeepError(cause, 'INTERNAL', message);
    this.#telemetry.count('mailkeep.errors', 1, { 'error.type': error.code });
    this.log('error', message, { tenantId, error });
    this.emit('error', { tenantId, error });
  }

  log(level: keyof Logger, message: string, fields: Record<string, unknown>): void {
    // There is nowhere left to report a logger's own failure.
    callHost(
      () => this.#logger?.[level](message, fields),
      () => {},
    );
  }
}

/** Calls a function of the host's, which may throw or reject, without waiting for it. */
export function callHost(call: () => unknown, onError: (error: unknown) => void): void {
  (async () => call())().catch(onError);
}
