import { type Archive, type ArchiveOptions, createArchive } from '@mailkeep/core';

/** A new, empty archive that is gone once it is closed. It has a secret, and one thread for parsing. */
export async function memoryArchive(options: Partial<ArchiveOptions> = {}): Promise<Archive> {
  // An optional peer, so that most suites need no SQLite to be compiled.
  const { sqlite } = await import('@mailkeep/store-sqlite');
  return createArchive({ ...sqlite({ dir: ':memory:' }), secret: crypto.randomUUID(), workerThreads: 1, ...options });
}
