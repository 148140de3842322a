import type { Connector, ConnectorContext, ConnectorItem, Json, Mailbox, MessageItem } from '@mailkeep/core';

/** A message that the suite wants in the source. */
export interface SourceMessage {
  /** Well-formed, with CRLF line ends and a Message-ID of its own. */
  raw: Uint8Array;
  /** `INBOX`, or a path with `/` between levels. Always `INBOX` for a source without folders. */
  folder: string;
}

/** A source with one mailbox, set up for one test. */
export interface TestSource {
  connector: Connector;
  /** As a user writes them: the suite puts them through the connector's schema. */
  settings: unknown;
  /** One of the connector's aliases, to test that instead of its provider. */
  provider?: string;
  /** Settings that pass the schema but do not reach a source, such as a wrong password. */
  badSettings?: readonly unknown[];
  /** Delivers more mail. */
  add?(messages: readonly SourceMessage[]): Promise<void>;
  /** The source's state as seen without the connector, such as flags on the server. It must not change. */
  snapshot?(): Promise<unknown>;
  close?(): Promise<void>;
}

/** Is called before each test, and gives a new source that holds just these messages. */
export type SetUpSource = (messages: readonly SourceMessage[]) => Promise<TestSource>;

/** Each is `true` unless stated. */
export interface ConnectorCapabilities {
  /** The source keeps mail in folders. */
  folders?: boolean;
  /** The source gives back the bytes it was given. If not, every message must be marked `reconstructed`. */
  exactBytes?: boolean;
}

interface ReadOptions {
  cursor?: Json;
  retry?: readonly string[];
  maxMessageBytes?: number;
  signal?: AbortSignal;
}

/** Drives a connector as the kernel does. */
export class SourceDriver {
  readonly source: TestSource;

  constructor(source: TestSource) {
    this.source = source;
  }

  context(settings: unknown = this.source.settings, options: ReadOptions = {}): ConnectorContext {
    const { connector, provider = connector.provider } = this.source;
    const { maxMessageBytes = 256 * 1024 * 1024, signal = new AbortController().signal } = options;
    return {
      provider,
      settings: connector.settings.parse(settings),
      signal,
      limits: { maxMessageBytes, maxZipDepth: 3 },
    };
  }

  async mailbox(): Promise<Mailbox> {
    const mailboxes = await this.source.connector.mailboxes(this.context());
    const [mailbox] = mailboxes;
    if (!mailbox || mailboxes.length > 1) throw new Error(`Expected one mailbox, but found ${mailboxes.length}`);
    return mailbox;
  }

  async open(options: ReadOptions = {}): Promise<AsyncIterable<ConnectorItem>> {
    const { cursor = null, retry = [] } = options;
    const context = this.context(this.source.settings, options);
    // A cursor comes back from the store as JSON.
    const saved: Json = JSON.parse(JSON.stringify(cursor));
    return this.source.connector.read({ ...context, mailbox: await this.mailbox(), cursor: saved, retry });
  }

  async read(options: ReadOptions = {}): Promise<ConnectorItem[]> {
    const items: ConnectorItem[] = [];
    for await (const item of await this.open(options)) items.push(item);
    return items;
  }
}

export function messagesIn(items: readonly ConnectorItem[]): MessageItem[] {
  return items.filter((item) => item.kind === 'message');
}

export function lastCursor(items: readonly ConnectorItem[]): Json {
  return items.findLast((item) => item.kind === 'checkpoint')?.cursor ?? null;
}
