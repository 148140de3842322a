import type { FilterFields, MessageRecord, Repositories, Repository } from '@mailkeep/core';
import { hex, range, uuid } from './fixture.js';

/** Text that a store must keep as it is. */
const AWKWARD = `'); -- "\\u0000" \\ %_ \r\n\t\u001b é 😀 [1] `;

export function message(n: number, fields?: FilterFields): MessageRecord {
  const isEven = n % 2 === 0;
  const base: MessageRecord = {
    id: uuid(n),
    threadId: uuid(1),
    ingestionSourceId: uuid(2),
    userEmail: 'pat@example.com',
    archivedAt: 1_800_000_000_123,
    sha256: hex(n, 32),
    sizeBytes: n,
    chunks: range(n % 3).map((i) => ({ hash: hex(n + i - 1, 32), isBinary: isEven })),
    auditId: n,
    revision: n,
    folders: [AWKWARD, 'Inbox'],
    tags: [],
    sourceTime: isEven ? null : -1,
    itemKey: isEven ? null : '123',
    envelopeRecipients: ['lee@example.com'],
    isReconstructed: isEven,
    // Far more than a B-tree entry can hold.
    messageIdHeader: isEven
      ? null
      : range(n === 1 ? 4000 : 1)
          .map((i) => ((i * 7919) % 65_521).toString(36))
          .join('.'),
    subject: AWKWARD,
    senderName: '',
    senderEmail: isEven ? null : 'null',
    recipients: [{ name: AWKWARD, email: 'lee@example.com', kind: 'bcc' }],
    sentAt: 1_000_000_000_000,
    sentAtSource: 'date',
    sentAtOffset: isEven ? null : -210,
    receivedAt: isEven ? null : 0,
    attachments: [
      {
        id: '1',
        filename: AWKWARD,
        mimeType: 'a/b',
        sizeBytes: 0,
        sha256: hex(1, 32),
        contentId: null,
        isInline: true,
      },
    ],
    hasAttachments: true,
    fingerprint: hex(n, 16),
    parseError: isEven ? AWKWARD : null,
    isTextCut: !isEven,
  };
  if (!fields) return base;
  const recipients = fields.recipients.map((email) => ({ name: 'pat@example.com', email, kind: 'to' as const }));
  return { ...base, ...fields, folders: [...fields.folders], tags: [...fields.tags], recipients };
}

type RecordOf<R> = R extends Pick<Repository<infer T, never>, 'put'> ? T : never;

/** Records of every kind. Keys rise with `n`; another `version` changes something other than the key. */
export const SAMPLES: { [Name in keyof Repositories]: (n: number, version: number) => RecordOf<Repositories[Name]> } = {
  messages: (n, version) => ({ ...message(n), revision: version, tags: [String(version)] }),
  identities: (n, version) => ({ key: hex(n, 24), messageId: uuid(version) }),
  threadLinks: (n, version) => ({ key: hex(n, 16), threadId: uuid(version) }),
  deletions: (n, version) => ({ messageId: uuid(n), auditId: version }),
  chunks: (n, version) => ({
    hash: hex(n, 32),
    blobKey: hex(n, 14),
    blobVersion: n % 2 ? null : 'v',
    isEncrypted: n % 2 === 0,
    isCold: n % 3 === 0,
    writtenAt: n,
    sizeBytes: n,
    storedBytes: 2 ** 31,
    refs: version,
  }),
  looseBlobs: (n, version) => ({
    id: uuid(n),
    keys: ['a', 'b'],
    retryAt: version > 1 ? n : null,
    lease: version > 1 ? null : { owner: AWKWARD, expiresAt: n },
  }),
  leases: (n, version) => ({ name: hex(n, 4), token: String(version), lease: { owner: AWKWARD, expiresAt: n } }),
  backlog: (n) => ({ messageId: uuid(n) }),
  sources: (n, version) => ({
    id: uuid(n),
    userId: n % 2 ? null : '007',
    name: AWKWARD,
    provider: 'p',
    settings: { b: [1, null, { c: false }], a: AWKWARD },
    isRestricted: n % 2 === 0,
    isPaused: n % 3 === 0,
    createdAt: 1,
    updatedAt: version,
  }),
  cursors: (n, version) => ({
    key: hex(n, 16),
    sourceId: uuid(version),
    cursor: [{ a: '\0\ud800' }, '1', 1.5, false][n % 4] ?? null,
  }),
  runs: (n, version) => ({
    id: uuid(n),
    kind: n % 4 ? 'sync' : 'reindex',
    sourceId: n % 5 ? uuid(n % 2) : null,
    progress: n % 2 ? null : 0.125,
    status: version > 1 ? 'failed' : 'running',
    counts: { seen: 10, stored: 1, duplicates: 2, excluded: 3, failed: 4 },
    startedAt: 1,
    finishedAt: version > 1 ? 2 : null,
    error: version > 1 ? AWKWARD : null,
    lease: null,
    job: version > 1 ? null : { settings: { a: AWKWARD }, attempts: n },
  }),
  skipped: (n, version) => ({
    key: hex(n, 16),
    sourceId: uuid(n % 2),
    runId: uuid(version),
    mailbox: `box${n % 3}`,
    itemKey: AWKWARD,
    kind: n % 5 ? 'excluded' : 'failed',
    reason: AWKWARD,
  }),
  audit: (n, version) => ({
    id: n,
    timestamp: version,
    actorIdentifier: AWKWARD,
    actorIp: null,
    actionType: 'IMPORT',
    targetType: 'IngestionSource',
    targetId: 'not a UUID',
    result: 'denied',
    severity: 'info',
    details: '{"b":1.0,"a":"\\u0000","a":2}',
    correlationId: null,
    traceId: 't',
    actorSalt: hex(1, 16),
    detailsSalt: hex(2, 16),
    previousHash: hex(0, 32),
    currentHash: hex(n, 32),
  }),
  settings: (n, version) => ({ name: hex(n, 4), value: version > 1 ? null : AWKWARD }),
  roles: (n, version) => ({
    id: uuid(n),
    name: AWKWARD,
    slug: String(n),
    policies: [{ action: ['read'], subject: 'archive', conditions: { tags: AWKWARD } }],
    createdAt: 1,
    updatedAt: version,
  }),
  users: (n, version) => ({
    id: uuid(n),
    email: n % 2 ? null : `${n}@example.com`,
    firstName: AWKWARD,
    lastName: '',
    passwordHash: n % 3 ? null : '$x$',
    roleIds: [uuid(2), uuid(1)],
    externalId: n % 2 ? AWKWARD : null,
    createdAt: 1,
    updatedAt: version,
  }),
  credentials: (n, version) => ({
    id: uuid(n),
    kind: n % 2 ? 'key' : 'login',
    hash: hex(n, 32),
    userId: uuid(n % 3),
    name: AWKWARD,
    createdAt: version,
    expiresAt: n % 2 ? null : 2 ** 42,
  }),
  throttles: (n, version) => ({ key: hex(n, 16), count: version, until: n }),
  uploads: (n, version) => ({
    id: uuid(n),
    ownerId: n % 2 ? null : '007',
    path: AWKWARD,
    sourceIds: [uuid(1)],
    expiresAt: version,
  }),
};
