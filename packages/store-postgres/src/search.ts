import type { Comparison, Query, SearchDocument, TextField, TextMatch } from '@mailkeep/core';
import { groupByWeight } from '@mailkeep/core/plugin';
import {
  comparisonSql,
  conditionSql,
  type Documents,
  type Migration,
  TEXT_WEIGHTS,
  type TextEngine,
} from '@mailkeep/store-sql';
import { type RawBuilder, sql } from '@mailkeep/store-sql/kysely';

// A tsvector keeps only the first 16,383 positions, and 255 of each word, so it would miss phrases. Here it holds no
// positions: it finds the documents that have all of a phrase's terms, and the phrase is then looked for in their text.

const FIELDS = Object.keys(TEXT_WEIGHTS) as TextField[];
/** Stands between two lines of a field; and alone in a tsvector, for more terms than one can hold. */
const MARK = '|';
const MAX_LEXEME_BYTES = 900_000;
const MAX_RANKED_TERMS = 16;
/** How much text one statement carries, so that preparing it never holds up the host. */
const STATEMENT_LENGTH = 1024 * 1024;

const MIGRATIONS: Migration[] = [
  async (db) => {
    await sql`create table identity as select gen_random_uuid() as id`.execute(db);
    await sql`create table documents (
      tenant_id text collate "C" not null, id uuid not null, revision bigint not null,
      sent_at bigint not null, archived_at bigint not null, size_bytes bigint not null,
      has_attachments boolean not null, thread_id uuid not null, ingestion_source_id uuid not null,
      user_email text collate "C" not null, sender_email text collate "C", message_id_header text collate "C",
      folders jsonb not null, tags jsonb not null, recipients jsonb not null, lexemes tsvector not null,
      body_text text not null, subject_text text not null, from_text text not null, to_text text not null,
      cc_text text not null, bcc_text text not null, filename_text text not null, attachment_text text not null,
      primary key (tenant_id, id))`.execute(db);
    await sql`create index documents_by_date on documents (tenant_id, sent_at, id)`.execute(db);
    await sql`create index documents_by_lexeme on documents using gin (lexemes)`.execute(db);
  },
];

export const tsvectorEngine: TextEngine = {
  migrations: MIGRATIONS,
  matching(documents, query) {
    const condition = conditionSql<Comparison | TextMatch>(query, (node: Query) => {
      if ('field' in node) return comparisonSql(documents, node);
      return node.op === 'text' ? textSql(node) : undefined;
    });
    return documents.where(condition);
  },
  /** As BM25 does, it counts occurrences with falling returns and against the length; it does not weigh rarity. */
  rank(wanted) {
    const scores = wanted.slice(0, MAX_RANKED_TERMS).flatMap((match) =>
      match.fields.map((field) => {
        const text = column(field);
        const count = sql`(cardinality(string_to_array(${text}, ${needle(match).trimEnd()})) - 1)`;
        return sql`${sql.lit(TEXT_WEIGHTS[field])} * (1 - 1 / (1 + greatest(${count}, 0) / (0.5 + octet_length(${text}) / 2000.0)))`;
      }),
    );
    return { order: sql`(${sql.join(scores, sql` + `)}) desc` };
  },
  async add(documents, batch) {
    const weigh = ({ text }: SearchDocument): number => FIELDS.reduce((sum, field) => sum + text[field].length, 0);
    for (const group of groupByWeight(batch, weigh, STATEMENT_LENGTH)) await insert(documents, group);
  },
  async remove(documents, ids) {
    await sql`delete ${documents.where(documents.isIn('id', ids))}`.execute(documents.db);
  },
};

function column(field: TextField): RawBuilder<unknown> {
  return sql.ref(`${field}_text`);
}

/** A field's text has a space before and after each term. */
function needle({ terms, prefix }: TextMatch): string {
  return ` ${terms.join(' ')}${prefix ? '' : ' '}`;
}

function textSql(match: TextMatch): RawBuilder<boolean> {
  const { fields, terms, prefix } = match;
  const lexemes = terms.map(
    (term, i) => `'${term.replace(/['\\]/g, '$&$&')}'${prefix && i === terms.length - 1 ? ':*' : ''}`,
  );
  const candidates = `(${[...new Set(lexemes)].join(' & ')}) | '${MARK}'`;
  // The short fields come first, since the long ones have to be fetched and decompressed.
  const isInText = fields
    .toSorted((a, b) => Number(a === 'body') - Number(b === 'body'))
    .map((field) => sql`strpos(${column(field)}, ${needle(match)}) > 0`);
  const isExact = terms.length === 1 && FIELDS.every((field) => fields.includes(field));
  const proofs = isExact ? [sql`not lexemes @@ ${sql.lit(`'${MARK}'`)}::tsquery`, ...isInText] : isInText;
  return sql<boolean>`(lexemes @@ ${candidates}::tsquery and (${sql.join(proofs, sql` or `)}))`;
}

async function insert({ db, tenantId }: Documents, batch: readonly SearchDocument[]): Promise<void> {
  const rows = batch.map(({ text, ...fields }) => ({
    ...fields,
    ...Object.fromEntries(
      FIELDS.map((field) => [field, text[field] && ` ${text[field].replaceAll('\n', ` ${MARK} `)} `]),
    ),
  }));
  const texts = sql.join(FIELDS.map((field) => sql.id(field)));
  await sql`insert into documents
    select ${tenantId}, id, revision, "sentAt", "archivedAt", "sizeBytes", "hasAttachments", "threadId",
      "ingestionSourceId", "userEmail", "senderEmail", "messageIdHeader", folders, tags, recipients,
      case when octet_length(whole) < ${sql.lit(MAX_LEXEME_BYTES)}
        or (select sum(octet_length(term)) from (select distinct unnest(terms) as term) as once) < ${sql.lit(MAX_LEXEME_BYTES)}
      then array_to_tsvector(terms) else array_to_tsvector(array[${sql.lit(MARK)}]) end,
      ${texts}
    from (
      select *, array_remove(array_remove(string_to_array(whole, ' '), ''), ${sql.lit(MARK)}) as terms
      from (
        select *, concat(${texts}) collate "C" as whole
        from json_to_recordset(${JSON.stringify(rows)}::json) as given (
          id uuid, revision bigint, "sentAt" bigint, "archivedAt" bigint, "sizeBytes" bigint, "hasAttachments" boolean,
          "threadId" uuid, "ingestionSourceId" uuid, "userEmail" text, "senderEmail" text, "messageIdHeader" text,
          folders jsonb, tags jsonb, recipients jsonb, ${sql.join(FIELDS.map((field) => sql`${sql.id(field)} text`))})
      ) as joined
    ) as split`.execute(db);
}
