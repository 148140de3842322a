import type { Scope } from '../archive/kernel.js';
import type { AuditRecord } from '../contracts/records.js';
import type { AuditWhere } from '../contracts/store.js';

/** An import's entry is a thousand times the size of a read's, so pages are bounded by bytes too. */
const PAGE = { limit: 1000, maxBytes: 2 * 1024 * 1024 };

/** Walks the chain in pages, and reads each while the one before is being used. */
export async function* auditPages(
  { read }: Pick<Scope, 'read'>,
  { where, after, descending }: { where?: AuditWhere; after?: number; descending?: boolean } = {},
): AsyncGenerator<AuditRecord[]> {
  const readAfter = (id: number | undefined): Promise<AuditRecord[]> =>
    read(({ audit }) => audit.list({ ...PAGE, where, after: id, descending }));
  let next = readAfter(after);
  try {
    for (let page = await next; page.length > 0; page = await next) {
      next = readAfter(page.at(-1)?.id);
      next.catch(() => {});
      yield page;
    }
  } finally {
    await Promise.allSettled([next]);
  }
}

export async function headId({ read }: Pick<Scope, 'read'>): Promise<number> {
  return (await read(({ audit }) => audit.list({ limit: 1, descending: true })))[0]?.id ?? 0;
}
