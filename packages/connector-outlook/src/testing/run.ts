import { execFileSync } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type FileFormat, files } from '@mailkeep/connector-files';
import { type Archive, type ConnectorItem, createArchive, type Json, type MessageItem } from '@mailkeep/core';
import { sqlite } from '@mailkeep/store-sqlite';
import { onTestFinished, type TestContext } from 'vitest';

export function corpusOrSkip({ skip }: Pick<TestContext, 'skip'>): string {
  const data = process.env.MAILKEEP_TEST_DATA;
  return join(data ?? skip('MAILKEEP_TEST_DATA does not name a folder with the public corpus'), 'corpus');
}

export async function folderOf(tree: Record<string, string | Buffer>): Promise<string> {
  const root = await mkdtemp(join(tmpdir(), 'mailkeep-outlook-'));
  onTestFinished(() => rm(root, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(tree)) await writeFile(join(root, name), content);
  return root;
}

export async function fileOf(content: string | Buffer, name = 'file'): Promise<string> {
  return join(await folderOf({ [name]: content }), name);
}

interface RunOptions {
  cursor?: Json;
  retry?: string[];
  maxMessageBytes?: number;
  signal?: AbortSignal;
  onItem?(item: ConnectorItem): void;
}

interface Run {
  items: ConnectorItem[];
  messages: MessageItem[];
  /** The reasons. */
  excluded: string[];
  failed: string[];
}

export async function run(format: FileFormat, path: string | string[], options: RunOptions = {}): Promise<Run> {
  const { cursor = null, retry = [], maxMessageBytes = 2 ** 28, signal = new AbortController().signal } = options;
  const connector = files({ formats: [format] });
  const settings = connector.settings.parse({ localFilePath: path });
  const source = { provider: 'pst_import', settings, limits: { maxMessageBytes, maxZipDepth: 3 }, signal };
  const items: ConnectorItem[] = [];
  for await (const item of connector.read({ ...source, mailbox: { address: 'local' }, cursor, retry })) {
    items.push(item);
    options.onItem?.(item);
  }
  const reasons = (kind: 'excluded' | 'failed'): string[] =>
    items.flatMap((item) => (item.kind === kind ? [item.reason] : []));
  const messages = items.filter((item) => item.kind === 'message');
  return { items, messages, excluded: reasons('excluded'), failed: reasons('failed') };
}

type Sync = (path: string | string[]) => ReturnType<Archive['sources']['sync']>;

/** A real archive with one `pst_import` source. */
export async function archiveWith(format: FileFormat): Promise<{ archive: Archive; sync: Sync }> {
  const dir = await folderOf({});
  const archive = await createArchive({ ...sqlite({ dir }), connectors: [files({ formats: [format] })] });
  onTestFinished(() => archive.close());
  const { id } = await archive.sources.create({ name: 'Outlook', provider: 'pst_import', providerConfig: {} });
  return { archive, sync: (localFilePath) => archive.sources.sync(id, { providerConfig: { localFilePath } }) };
}

/** What Python's `email` package objects to, in the structure or in a header. */
export function defectsIn(messages: readonly Uint8Array[], { skip }: Pick<TestContext, 'skip'>): string[] {
  const script = fileURLToPath(new URL('defects.py', import.meta.url));
  const input = JSON.stringify({ ...messages.map((raw) => Buffer.from(raw).toString('base64')) });
  try {
    const found: Record<string, string[]> = JSON.parse(execFileSync('python3', [script], { input, encoding: 'utf8' }));
    return Object.values(found).flat();
  } catch (error) {
    skip((error as NodeJS.ErrnoException).code === 'ENOENT', 'python3 is not installed');
    throw error;
  }
}
