import type { z } from 'zod';
import type { Json, Plugin } from './plugin.js';

/** Reads mail from one kind of source. It never changes the source. */
export interface Connector<Settings = unknown> extends Plugin {
  /** What a source names as its `provider`. */
  readonly provider: string;
  /** Further provider names that this connector serves; the context says which one a source chose. */
  readonly aliases?: readonly string[];
  /** `import` for a finite body of mail such as a file; `sync`, the default, for one that keeps growing. */
  readonly mode?: 'import' | 'sync';
  /**
   * The schema of a source's `providerConfig`. Mark credentials with `.meta({ secret: true })`. A setting named
   * `uploadedFilePath` takes the name of an upload, and the connector gets its path on disk.
   */
  readonly settings: z.ZodType<Settings>;
  /** Rejects, naming the cause, if the source cannot be reached with these settings. Fetches no mail. */
  test(context: ConnectorContext<Settings>): Promise<void>;
  mailboxes(context: ConnectorContext<Settings>): Promise<Mailbox[]>;
  /** Yields what lies after the cursor. Throwing ends this mailbox only; what was yielded before is kept. */
  read(context: ReadContext<Settings>): AsyncIterable<ConnectorItem>;
}

export interface ConnectorContext<Settings = unknown> {
  provider: string;
  settings: Settings;
  signal: AbortSignal;
  limits: {
    /** Report a larger message as `failed` instead of loading it. */
    maxMessageBytes: number;
    maxZipDepth: number;
  };
  /** There when the settings come from somebody who is not trusted with the server. Ask it before each file or connection. */
  reach?: Reach;
}

/** Both reject with `FORBIDDEN` for a place that the host does not allow. */
export interface Reach {
  /** Follows links. Ask again for what is found inside a folder. */
  checkPath(path: string | Buffer): Promise<void>;
  /** Connect to the IP address that it gives, and not to the name, which could resolve to another the next time. */
  resolve(host: string): Promise<string>;
}

export interface Mailbox {
  /** Becomes the `userEmail` of its messages. */
  address: string;
  /** Names this mailbox's cursor within the source. Defaults to the address. */
  id?: string;
}

export interface ReadContext<Settings = unknown> extends ConnectorContext<Settings> {
  mailbox: Mailbox;
  /** The last committed checkpoint, or `null` to start at the beginning. */
  cursor: Json;
  /** Keys that failed before. Yield each again, even if it lies before the cursor, or report it as `resolved`. */
  retry: readonly string[];
}

export type ConnectorItem = MessageItem | SkipItem | ResolvedItem | CheckpointItem;

export interface MessageItem {
  kind: 'message';
  /** The source's own name for the item, stable between runs and unique within the mailbox. */
  key: string;
  /** The message as the source holds it. The connector must not change these bytes afterwards. */
  raw: Uint8Array;
  /** Paths with `/` between levels. */
  folders?: readonly string[];
  tags?: readonly string[];
  /** The source's own time for the message. Leave it out rather than use the clock. */
  sourceTime?: Date;
  /** Addresses that the message was delivered to, such as a journal report's Bcc recipients. */
  recipients?: readonly string[];
  /** The bytes were built, not received, so the same `key` is the same message even if they differ next time. */
  reconstructed?: boolean;
}

/** `excluded`: left out on purpose. `failed`: should have been archived, and is offered again in `retry`. */
export interface SkipItem {
  kind: 'excluded' | 'failed';
  key: string;
  reason: string;
}

/** A key in `retry` no longer names anything to archive. It is taken off the list and not counted. */
export interface ResolvedItem {
  kind: 'resolved';
  key: string;
}

/** Reading from this cursor yields everything after it. It is committed together with the items before it. */
export interface CheckpointItem {
  kind: 'checkpoint';
  cursor: Json;
  /** How much of this mailbox lies behind, from 0 to 1. */
  progress?: number;
}
