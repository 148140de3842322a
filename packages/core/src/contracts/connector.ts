import type { z } from 'zod';
import type { Json, JsonObject, Plugin } from './plugin.js';

/** Reads mail from one kind of source. It never changes the source. */
export interface Connector<Settings = unknown> extends Plugin {
  /** What a source names as its `provider`. */
  readonly provider: string;
  /** Further provider names that this connector serves; the context says which one a source chose. */
  readonly aliases?: readonly string[];
  /** `import` for a finite body of mail such as a file; `sync`, the default, for one that keeps growing. */
  readonly mode?: 'import' | 'sync';
  /** The cron schedule of a new source that names none. Default: it is read only when asked. */
  readonly defaultSchedule?: string;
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
  /** Gives nothing unless these settings sign in with one account's OAuth. It does no I/O. */
  consent?(context: ConnectorContext<Settings>): Consent | undefined;
  /**
   * Calls `onChange` when there may be new mail, until the signal aborts. After a rejection it is called again, with
   * backoff; it resolves if these settings have nothing to watch.
   */
  watch?(context: ConnectorContext<Settings>, onChange: () => void): Promise<void>;
  /** For mail that is pushed: called by `archive.start()`. It resolves once it listens, and `close` stops that. */
  listen?(inbox: Inbox): Promise<void>;
  /** Appends each message to those of its folders that lack it, and yields one outcome for each. */
  restore?(context: ConnectorContext<Settings>, items: AsyncIterable<RestoreItem>): AsyncIterable<RestoreOutcome>;
}

/** The authorization code flow, with PKCE by S256. */
export interface Consent {
  /** Until then the source is `pending_auth`, and is neither tested nor read. */
  isGiven: boolean;
  url(request: { redirectUri: string; state: string; codeChallenge: string }): string;
  /** Gives the settings to store, such as a refresh token. */
  exchange(answer: { code: string; redirectUri: string; codeVerifier: string }): Promise<JsonObject>;
}

/** What the kernel gives a push connector, through which it archives the mail that it is sent. */
export interface Inbox {
  readonly maxMessageBytes: number;
  /** Into the tenant's source of this provider, which is made on first use. Resolves once the message is durable. */
  deliver(
    tenantId: string,
    raw: Uint8Array,
    envelope: { mailbox: string } & Pick<MessageItem, 'folders' | 'tags' | 'sourceTime' | 'recipients'>,
  ): Promise<void>;
  /** Hands an error to the host's logger and `error` event. */
  reportError(error: unknown): void;
}

/** An archived message that a connector is to append to an account, in each of its folders. */
export interface RestoreItem {
  id: string;
  raw: Uint8Array;
  /** At least one, with `/` between levels. */
  folders: readonly string[];
  time: Date;
}

/** A connector's answer for the RestoreItem of this id. `present`: the account had it already. */
export type RestoreOutcome =
  { id: string; kind: 'restored' | 'present' } | { id: string; kind: 'failed'; reason: string };

/** What the kernel gives each call of a Connector, with settings that its schema has checked. */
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
  /** There within a run. Waits as a throttling server asks, and the source shows it. */
  wait?(ms: number): Promise<void>;
  /** There for the settings of a source. Lays these over them, as for a new refresh token. */
  saveSettings?(changes: JsonObject): Promise<void>;
}

/** Both reject with `FORBIDDEN` for a place that the host does not allow. */
export interface Reach {
  /** Follows links. Ask again for what is found inside a folder. */
  checkPath(path: string | Buffer): Promise<void>;
  /** Connect to the IP address that it gives, and not to the name, which could resolve to another the next time. */
  resolve(host: string): Promise<string>;
}

/** One account of a source, as `Connector.mailboxes` lists it. Each is read from a cursor of its own. */
export interface Mailbox {
  /** Becomes the `userEmail` of its messages. */
  address: string;
  /** Names this mailbox's cursor within the source. Defaults to the address. */
  id?: string;
}

/** What `Connector.read` gets: the mailbox to read, and where the last run stopped. */
export interface ReadContext<Settings = unknown> extends ConnectorContext<Settings> {
  mailbox: Mailbox;
  /** The last committed checkpoint, or `null` to start at the beginning. */
  cursor: Json;
  /** Keys that failed before, or were deferred and are due. Yield each again, even if it lies before the cursor, or report it as `resolved`. */
  retry: readonly string[];
  /** The source's selection. The kernel applies both anyway; asking first saves the download. */
  wantsFolder?(path: string): boolean;
  isTooYoung?(sourceTime: Date): boolean;
}

/** What `Connector.read` yields, told apart by `kind`. */
export type ConnectorItem = MessageItem | SkipItem | ResolvedItem | DeferredItem | TallyItem | CheckpointItem;

/** A message that `Connector.read` hands over to be archived. */
export interface MessageItem {
  kind: 'message';
  /** The source's own name for the item, stable between runs and unique within the mailbox. */
  key: string;
  /** The message as the source holds it. The connector must not change these bytes afterwards. */
  raw: Uint8Array;
  /** Nothing else uses the buffer of `raw`, so the kernel may take that of a large message instead of a copy, and leave it empty. */
  transferable?: boolean;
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

/** Not fetched, because `isTooYoung` said so. It is counted as excluded, and comes in `retry` once it is old enough. */
export interface DeferredItem {
  kind: 'deferred';
  key: string;
  sourceTime: Date;
}

/** A gap fails the run, and stands among the failed items until a run reads the mailbox to its end without reporting it. */
export interface TallyItem {
  kind: 'tally';
  /** What was counted, such as a folder's path. */
  name: string;
  /** The server's own count, and how many it then showed. Fewer is a gap. */
  expected: number;
  found: number;
  /** A gap whatever the counts, such as a folder that cannot be opened. */
  problem?: string;
}

/** Reading from this cursor yields everything after it. It is committed together with the items before it. */
export interface CheckpointItem {
  kind: 'checkpoint';
  cursor: Json;
  /** How much of this mailbox lies behind, from 0 to 1. */
  progress?: number;
}
