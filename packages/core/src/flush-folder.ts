import { open } from 'node:fs/promises';

/** Makes the names in a folder durable, as flushing a file does its bytes. Windows cannot open a folder, and has no need to. */
export async function flushFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}
