import { Readable } from 'node:stream';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { AuditWhere } from '../contracts/store.js';
import { csvLine } from '../csv.js';
import { parseOptions } from '../parse-options.js';
import { appendAudit } from './chain.js';
import { appendCheckpoint, canSign } from './checkpoint.js';
import { AUDIT_LOG, type AuditEntry } from './entry.js';
import { formatAuditEntry } from './formats.js';
import { auditPages } from './pages.js';
import { type AuditFilters, auditFiltersSchema, toAuditFilter } from './query.js';
import { PARTS } from './redaction.js';
import { toEntry } from './to-entry.js';

/** Which entries `audit.export` writes, and how. Only unfiltered `json` and `jsonl` verify offline. */
export interface AuditExportOptions extends AuditFilters {
  format: 'csv' | 'json' | 'jsonl' | 'cef' | 'leef';
}

/** Checks what `audit.export` takes. `format` has no default. */
export const auditExportSchema = auditFiltersSchema.extend({ format: z.enum(['csv', 'json', 'jsonl', 'cef', 'leef']) });

const COLUMNS = [
  ...['id', 'timestamp', 'actorIdentifier', 'actorIp', 'actionType', 'targetType', 'targetId', 'result', 'severity'],
  ...['details', 'correlationId', 'traceId', 'previousHash', 'currentHash', 'redaction'],
] as (keyof AuditEntry)[];

function csvRow(entry: AuditEntry): string {
  const cells = COLUMNS.map((column) => entry[column]);
  return csvLine(
    cells.map((cell) =>
      typeof cell === 'string' || typeof cell === 'number' || cell === null ? cell : JSON.stringify(cell),
    ),
  );
}

export async function exportAudit(scope: Scope, options: AuditExportOptions): Promise<Readable> {
  const { format, ...filters } = parseOptions(auditExportSchema, options, 'audit export options');
  const [record] = await scope.write((repositories) =>
    appendAudit(scope, repositories, [
      { actionType: 'EXPORT', targetType: AUDIT_LOG, targetId: null, details: { format, ...filters } },
    ]),
  );
  const isProof =
    format.startsWith('json') && Object.values(filters).every((value) => value === undefined) && canSign(scope);
  const end = isProof ? await appendCheckpoint(scope) : (record?.id ?? 0);
  return Readable.from(lines(entriesUpTo(scope, toAuditFilter(filters), end, isProof), format), { objectMode: false });
}

/** A proof must hold the record of every redaction in it, also of one that is made while it is being read. */
async function* entriesUpTo(
  scope: Scope,
  filter: AuditWhere,
  first: number,
  isProof: boolean,
): AsyncGenerator<AuditEntry[]> {
  for (let [after, upTo] = [0, first]; ; [after, upTo] = [upTo, await appendCheckpoint(scope)]) {
    let isWhole = true;
    for await (const page of auditPages(scope, { where: { ...filter, upTo }, after })) {
      isWhole &&= page.every(
        ({ redaction }) => !redaction || PARTS.every((part) => (redaction[part]?.by ?? 0) <= upTo),
      );
      yield page.map((record) => toEntry(scope.tenantId, record));
    }
    if (isWhole || !isProof) return;
  }
}

async function* lines(
  pages: AsyncIterable<AuditEntry[]>,
  format: AuditExportOptions['format'],
): AsyncGenerator<string> {
  let count = 0;
  const line = (entry: AuditEntry): string => {
    if (format === 'csv') return csvRow(entry);
    if (format === 'json') return `${count++ > 0 ? ',' : ''}\n${formatAuditEntry(entry, 'json')}`;
    return `${formatAuditEntry(entry, format === 'jsonl' ? 'json' : format)}\n`;
  };
  if (format === 'csv') yield csvLine(COLUMNS);
  if (format === 'json') yield '[';
  for await (const page of pages) yield page.map(line).join('');
  if (format === 'json') yield '\n]\n';
}
