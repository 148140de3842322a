import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { ZipFile } from 'yazl';

/** Paths and what they hold. A path that ends in `/` is an empty folder. */
export type Tree = Record<string, string | Uint8Array>;

export const FROM = 'From ada@example.com Tue Jan  2 10:00:00 2024\n';

export function mail(subject: string, body = 'Hello.\n', headers = ''): string {
  return `From: ada@example.com\nSubject: ${subject}\n${headers}\n${body}`;
}

export function mboxOf(...messages: string[]): string {
  return messages.map((message) => `${FROM}${message}\n`).join('');
}

export function quoteMboxrd(message: string): string {
  return message.replace(/(?<=^|\n)>*From /g, '>$&');
}

export function emlxOf(message: string): string {
  const plist =
    '<?xml version="1.0"?>\n<plist><dict><key>date-received</key>\n<integer>1700000000</integer></dict></plist>';
  return `${String(Buffer.byteLength(message)).padEnd(10)}\n${message}${plist}\n`;
}

export async function writeTree(root: string, tree: Tree): Promise<void> {
  for (const [path, content] of Object.entries(tree)) {
    await mkdir(path.endsWith('/') ? join(root, path) : dirname(join(root, path)), { recursive: true });
    if (!path.endsWith('/')) await writeFile(join(root, path), content);
  }
}

/** A temporary folder that is removed after the test. */
export async function folderOf(tree: Tree): Promise<string> {
  const root = await mkdtemp(join(tmpdir(), 'mailkeep-files-'));
  onTestFinished(() => rm(root, { recursive: true }));
  await writeTree(root, tree);
  return root;
}

export function zipOf(tree: Tree, options: { compress?: boolean; forceZip64Format?: boolean } = {}): Promise<Buffer> {
  const zip = new ZipFile();
  for (const [path, content] of Object.entries(tree)) {
    if (path.endsWith('/')) zip.addEmptyDirectory(path);
    else zip.addBuffer(Buffer.from(content), path, options);
  }
  zip.end({ forceZip64Format: options.forceZip64Format ?? false, comment: '' });
  return buffer(zip.outputStream);
}
