import { randomUUID } from 'node:crypto';
import type { Migration } from '@mailkeep/store-sql';
import { sql } from '@mailkeep/store-sql/kysely';

export const SEARCH_MIGRATIONS: Migration[] = [
  async (db) => {
    const statements = [
      sql`create table identity as select ${randomUUID()} as id`,
      sql`create table documents (
        seq integer primary key autoincrement, tenant_id text not null, id blob not null, revision integer not null,
        sent_at integer not null, archived_at integer not null, size_bytes integer not null,
        has_attachments integer not null, thread_id blob not null, ingestion_source_id blob not null,
        user_email text not null, sender_email text, message_id_header text,
        folders text not null, tags text not null, recipients text not null)`,
      sql`create unique index documents_by_id on documents (tenant_id, id)`,
      sql`create index documents_by_date on documents (tenant_id, sent_at, id)`,
      // Contentless, so there is no second copy of the text. The kernel has made the terms: only spaces divide them.
      // The body comes first because positions in the first column take the least room.
      sql.raw(`create virtual table terms using fts5(
        body, subject, "from", "to", cc, bcc, filename, attachment, content = '', contentless_delete = 1,
        tokenize = "ascii tokenchars '!#$%&''()*+,-./:;<=>?@[\\]^_\`{|}~'")`),
      // Writes a batch as one segment, and merges less often. Removed documents wait for `compact`.
      sql`insert into terms (terms, rank) values ('hashsize', 16777216), ('automerge', 8), ('deletemerge', 0)`,
    ];
    for (const statement of statements) await statement.execute(db);
  },
];
