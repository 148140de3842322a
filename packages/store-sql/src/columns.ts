import type * as stored from '@mailkeep/core/store';
import type { AuditRow } from './audit.js';
import type { Columns } from './table.js';

export const SOURCES: Columns<stored.SourceRecord> = {
  id: 'uuid',
  userId: 'text',
  name: 'text',
  provider: 'text',
  settings: 'json',
  isRestricted: 'boolean',
  isPaused: 'boolean',
  isPendingAuth: 'boolean',
  schedule: 'text',
  selection: 'json',
  lastSuccessAt: 'integer',
  staleReportedAt: 'integer',
  lastRunId: 'text',
  createdAt: 'integer',
  updatedAt: 'integer',
};

export const RUNS: Columns<stored.RunRecord> = {
  id: 'uuid',
  kind: 'text',
  sourceId: 'text',
  status: 'text',
  counts: 'json',
  progress: 'json',
  state: 'json',
  startedAt: 'integer',
  finishedAt: 'integer',
  error: 'text',
  lease: 'json',
  job: 'json',
};

export const SKIPPED: Columns<stored.SkippedRecord> = {
  key: 'hash',
  sourceId: 'uuid',
  runId: 'uuid',
  mailbox: 'text',
  itemKey: 'text',
  kind: 'text',
  reason: 'text',
  deferredAt: 'integer',
};

export const AUDIT: Columns<AuditRow> = {
  id: 'integer',
  timestamp: 'integer',
  actorIdentifier: 'text',
  actorIp: 'text',
  actionType: 'text',
  targetType: 'text',
  targetId: 'text',
  result: 'text',
  severity: 'text',
  correlationId: 'text',
  traceId: 'text',
  actorSalt: 'hash',
  detailsSalt: 'hash',
  previousHash: 'hash',
  currentHash: 'hash',
  isArchived: 'boolean',
  redaction: 'text',
  details: 'text',
};

export const ROLES: Columns<stored.RoleRecord> = {
  id: 'uuid',
  name: 'text',
  slug: 'text',
  policies: 'json',
  createdAt: 'integer',
  updatedAt: 'integer',
};

export const USERS: Columns<stored.UserRecord> = {
  id: 'uuid',
  email: 'text',
  firstName: 'text',
  lastName: 'text',
  passwordHash: 'text',
  roleIds: 'json',
  externalId: 'text',
  createdAt: 'integer',
  updatedAt: 'integer',
};

export const CREDENTIALS: Columns<stored.CredentialRecord> = {
  id: 'uuid',
  kind: 'text',
  hash: 'hash',
  userId: 'uuid',
  parentId: 'text',
  name: 'text',
  createdAt: 'integer',
  expiresAt: 'integer',
};

export const UPLOADS: Columns<stored.UploadRecord> = {
  id: 'uuid',
  ownerId: 'text',
  path: 'text',
  sourceIds: 'json',
  expiresAt: 'integer',
};

export const POLICIES: Columns<stored.RetentionPolicyRecord> = {
  id: 'uuid',
  name: 'text',
  description: 'text',
  priority: 'integer',
  retentionPeriodDays: 'integer',
  isActive: 'boolean',
  conditions: 'json',
  ingestionScope: 'json',
  ageFrom: 'json',
  createdAt: 'integer',
  updatedAt: 'integer',
};

export const LABELS: Columns<stored.LabelRecord> = {
  id: 'uuid',
  name: 'text',
  description: 'text',
  retentionPeriodDays: 'integer',
  isDisabled: 'boolean',
  createdAt: 'integer',
};

export const MESSAGE_LABELS: Columns<stored.MessageLabelRecord> = {
  messageId: 'uuid',
  labelId: 'uuid',
  appliedAt: 'integer',
  appliedByUserId: 'text',
};

export const RETENTION_EVENTS: Columns<stored.RetentionEventRecord> = {
  id: 'uuid',
  eventName: 'text',
  eventType: 'text',
  eventTimestamp: 'integer',
  targetCriteria: 'text',
  createdAt: 'integer',
};

export const HOLDS: Columns<stored.HoldRecord> = {
  id: 'uuid',
  name: 'text',
  reason: 'text',
  isActive: 'boolean',
  caseId: 'text',
  scope: 'json',
  custodians: 'json',
  createdAt: 'integer',
  updatedAt: 'integer',
};

export const CASES: Columns<stored.CaseRecord> = {
  id: 'uuid',
  name: 'text',
  description: 'text',
  createdAt: 'integer',
};

export const LINKS: Columns<stored.LinkRecord> = {
  key: 'hash',
  ownerId: 'uuid',
  messageId: 'uuid',
  mailbox: 'text',
  sizeBytes: 'integer',
  appliedAt: 'integer',
  appliedByUserId: 'text',
  isReleased: 'boolean',
};

export const STANDING_QUERIES: Columns<stored.StandingQueryRecord> = {
  ownerId: 'uuid',
  kind: 'text',
  isActive: 'boolean',
  scope: 'json',
  sources: 'json',
  until: 'integer',
  pendingToken: 'text',
};

export const REPORT_ITEMS: Columns<stored.ReportItemRecord> = {
  key: 'hash',
  runId: 'uuid',
  messageId: 'uuid',
  sha256: 'hash',
  outcome: 'text',
  governingRule: 'json',
  expiresAt: 'integer',
  reason: 'text',
};

export const AUDIT_POLICIES: Columns<stored.AuditPolicyRecord> = {
  id: 'uuid',
  name: 'text',
  retentionDays: 'integer',
  action: 'text',
  actionTypes: 'json',
  targetTypes: 'json',
  sink: 'text',
  enabled: 'boolean',
  createdAt: 'integer',
  updatedAt: 'integer',
};

export const EXTRACTIONS: Columns<stored.ExtractionRecord> = {
  sha256: 'hash',
  sizeBytes: 'integer',
  state: 'text',
  verdict: 'text',
  reason: 'text',
  answered: 'json',
  attempts: 'integer',
  textHash: 'text',
  textBytes: 'integer',
};

export const FILE_USES: Columns<stored.FileUseRecord> = {
  key: 'hash',
  sha256: 'hash',
  messageId: 'uuid',
  attachmentId: 'text',
};
