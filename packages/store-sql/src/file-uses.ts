import type { Filter } from '@mailkeep/core';
import type { ExtractionRecord, FileUseRecord, Repositories } from '@mailkeep/core/store';
import { sql } from 'kysely';
import { hasMessage, type MessageRow } from './messages.js';
import { equalities, repository } from './repository.js';
import type { Table } from './table.js';

export function fileUseRepository(
  uses: Table<FileUseRecord>,
  extractions: Table<ExtractionRecord>,
  messages: Table<MessageRow>,
): Repositories['fileUses'] {
  return repository(uses, 'key', ({ pendingIn, ...having }: { pendingIn?: Filter }) => {
    if (!pendingIn) return equalities(uses, having);
    const pending = sql`select ${extractions.column('sha256')} ${extractions.where(extractions.isIn('state', ['pending']))}`;
    return [
      ...equalities(uses, having),
      sql<boolean>`${uses.column('sha256')} in (${pending})`,
      hasMessage(messages, uses.column('messageId'), pendingIn),
    ];
  });
}
