import type * as core from '@mailkeep/core';
import type { AuditRow } from './audit.js';
import type { Columns } from './table.js';

export const SOURCES: Columns<core.SourceRecord> = {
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

export const RUNS: Columns<core.RunRecord> = {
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

export const SKIPPED: Columns<core.SkippedRecord> = {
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

export const ROLES: Columns<core.RoleRecord> = {
  id: 'uuid',
  name: 'text',
  slug: 'text',
  policies: 'json',
  createdAt: 'integer',
  updatedAt: 'integer',
};

export const USERS: Columns<core.UserRecord> = {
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

export const CREDENTIALS: Columns<core.CredentialRecord> = {
  id: 'uuid',
  kind: 'text',
  hash: 'hash',
  userId: 'uuid',
  parentId: 'text',
  name: 'text',
  createdAt: 'integer',
  expiresAt: 'integer',
};

export const UPLOADS: Columns<core.UploadRecord> = {
  id: 'uuid',
  ownerId: 'text',
  path: 'text',
  sourceIds: 'json',
  expiresAt: 'integer',
};

export const POLICIES: Columns<core.PolicyRecord> = {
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

export const LABELS: Columns<core.LabelRecord> = {
  id: 'uuid',
  name: 'text',
  description: 'text',
  retentionPeriodDays: 'integer',
  isDisabled: 'boolean',
  createdAt: 'integer',
};

export const MESSAGE_LABELS: Columns<core.MessageLabelRecord> = {
  messageId: 'uuid',
  labelId: 'uuid',
  appliedAt: 'integer',
  appliedByUserId: 'text',
};

export const RETENTION_EVENTS: Columns<core.RetentionEventRecord> = {
  id: 'uuid',
  eventName: 'text',
  eventType: 'text',
  eventTimestamp: 'integer',
  targetCriteria: 'text',
  createdAt: 'integer',
};

export const HOLDS: Columns<core.HoldRecord> = {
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

export const CASES: Columns<core.CaseRecord> = { id: 'uuid', name: 'text', description: 'text', createdAt: 'integer' };

export const LINKS: Columns<core.LinkRecord> = {
  key: 'hash',
  ownerId: 'uuid',
  messageId: 'uuid',
  mailbox: 'text',
  sizeBytes: 'integer',
  appliedAt: 'integer',
  appliedByUserId: 'text',
  isReleased: 'boolean',
};

export const STANDING_QUERIES: Columns<core.StandingQueryRecord> = {
  ownerId: 'uuid',
  kind: 'text',
  isActive: 'boolean',
  scope: 'json',
  sources: 'json',
  until: 'integer',
  pendingToken: 'text',
};

export const REPORT_ITEMS: Columns<core.ReportItemRecord> = {
  key: 'hash',
  runId: 'uuid',
  messageId: 'uuid',
  sha256: 'hash',
  outcome: 'text',
  governingRule: 'json',
  expiresAt: 'integer',
  reason: 'text',
};

export const AUDIT_POLICIES: Columns<core.AuditPolicyRecord> = {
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

export const EXTRACTIONS: Columns<core.ExtractionRecord> = {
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

export const FILE_USES: Columns<core.FileUseRecord> = {
  key: 'hash',
  sha256: 'hash',
  messageId: 'uuid',
  attachmentId: 'text',
};
