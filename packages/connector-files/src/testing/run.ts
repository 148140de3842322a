import { join } from 'node:path';
import type { ConnectorItem, Json, MessageItem, ReadContext } from '@mailkeep/core';
import { files } from '../files.js';
import type { FilesOptions } from '../options.js';
import type { Dialect, FilesSettings } from '../settings.js';
import { folderOf, type Tree } from './fixtures.js';

export interface RunOptions {
  files?: FilesOptions;
  provider?: string;
  mboxDialect?: Dialect;
  maxMessageBytes?: number;
  cursor?: Json;
  retry?: string[];
  signal?: AbortSignal;
}

interface Run {
  items: ConnectorItem[];
  messages: MessageItem[];
  /** Each message as Latin-1 text. */
  texts: string[];
  /** Reasons by key. */
  excluded: Record<string, string>;
  failed: Record<string, string>;
  resolved: string[];
  cursors: Json[];
}

export function contextOf(paths: string | string[] | undefined, options: RunOptions = {}): ReadContext<FilesSettings> {
  const { provider = 'file_import', mboxDialect, maxMessageBytes = 2 ** 28, cursor = null, retry = [] } = options;
  return {
    provider,
    settings: files().settings.parse({ localFilePath: paths, mboxDialect }),
    signal: options.signal ?? new AbortController().signal,
    limits: { maxMessageBytes, maxZipDepth: 3 },
    mailbox: { address: 'local' },
    cursor,
    retry,
  };
}

/** `onItem` runs while the connector waits. */
export async function run(
  paths: string | string[],
  options: RunOptions & { onItem?: (item: ConnectorItem, index: number) => unknown; keysFrom?: number } = {},
): Promise<Run> {
  const items: ConnectorItem[] = [];
  for await (const item of files(options.files).read(contextOf(paths, options))) {
    await options.onItem?.(item, items.length);
    items.push('key' in item ? { ...item, key: item.key.slice(options.keysFrom) } : item);
  }
  const messages = items.filter((item) => item.kind === 'message');
  const reasons = (kind: 'excluded' | 'failed'): Record<string, string> =>
    Object.fromEntries(items.flatMap((item) => (item.kind === kind ? [[item.key, item.reason]] : [])));
  return {
    items,
    messages,
    texts: messages.map(({ raw }) => Buffer.from(raw).toString('latin1')),
    excluded: reasons('excluded'),
    failed: reasons('failed'),
    resolved: items.flatMap((item) => (item.kind === 'resolved' ? item.key : [])),
    cursors: items.flatMap((item) => (item.kind === 'checkpoint' ? [item.cursor] : [])),
  };
}

/** Writes the tree and reads it, or the path `named` within it. Keys come back relative to the tree. */
export async function runTree(tree: Tree, options: RunOptions & { named?: string } = {}): Promise<Run> {
  const root = await folderOf(tree);
  return run(join(root, options.named ?? ''), { ...options, keysFrom: root.length + 1 });
}

export function foldersByKey({ messages }: Run): Record<string, readonly string[] | undefined> {
  return Object.fromEntries(messages.map(({ key, folders }) => [key, folders]));
}
