// What a Store keeps of retention and legal holds. The conventions are those of records.ts.

/** One test of a message's field, by which a retention policy chooses its mail. */
export interface RetentionCondition {
  field: 'sender' | 'recipient' | 'subject' | 'attachment_type';
  operator:
    | 'equals'
    | 'not_equals'
    | 'contains'
    | 'not_contains'
    | 'starts_with'
    | 'ends_with'
    | 'domain_match'
    | 'regex_match';
  /** Case is ignored. */
  value: string;
}

/** The tests of a retention policy, of which all (`AND`) or at least one (`OR`) must hold. */
export interface RetentionConditions {
  logicalOperator: 'AND' | 'OR';
  /** None matches all mail. */
  rules: readonly RetentionCondition[];
}

/** `sentAt` is the later of that and the newest Received time. Until an event of the type covers a message, it is kept. */
export type AgeFrom = 'sentAt' | 'archivedAt' | { event: string };

/** A retention policy as a Store keeps it. Times are milliseconds since 1970. */
export interface RetentionPolicyRecord {
  id: string;
  name: string;
  description: string | null;
  priority: number;
  retentionPeriodDays: number;
  isActive: boolean;
  conditions: RetentionConditions | null;
  ingestionScope: readonly string[] | null;
  ageFrom: AgeFrom;
  createdAt: number;
  updatedAt: number;
}

/** A retention label as a Store keeps it, without the messages that bear it. */
export interface LabelRecord {
  id: string;
  name: string;
  description: string | null;
  retentionPeriodDays: number;
  isDisabled: boolean;
  createdAt: number;
}

/** The message is the key, so it has at most one label. */
export interface MessageLabelRecord {
  messageId: string;
  labelId: string;
  appliedAt: number;
  appliedByUserId: string | null;
}

/** A retention event as a Store keeps it. Times are milliseconds since 1970. */
export interface RetentionEventRecord {
  id: string;
  eventName: string;
  eventType: string;
  eventTimestamp: number;
  targetCriteria: string;
  createdAt: number;
}

/** What a standing hold covers. Both must hold; with neither, it covers everything. */
export interface HoldScope {
  mailboxes?: readonly string[];
  query?: string;
}

/** A legal hold as a Store keeps it, without its links to messages. Times are milliseconds since 1970. */
export interface HoldRecord {
  id: string;
  name: string;
  reason: string | null;
  isActive: boolean;
  caseId: string | null;
  scope: HoldScope | null;
  /** Every mailbox that it has ever named or held mail of. */
  custodians: { mailbox: string; acknowledgedAt: number | null }[];
  createdAt: number;
  updatedAt: number;
}

/** A legal matter as a Store keeps it. Holds name it by `caseId`. */
export interface CaseRecord {
  id: string;
  name: string;
  description: string | null;
  createdAt: number;
}

/** A message that a hold or a retention event covers. */
export interface LinkRecord {
  /** 16 bytes, made from the owner and the message. */
  key: string;
  ownerId: string;
  messageId: string;
  mailbox: string;
  sizeBytes: number;
  appliedAt: number;
  appliedByUserId: string | null;
  /** Taken out of a standing hold, which must not link it again. */
  isReleased: boolean;
}

/** The query of a standing hold or of a retention event. While active, it is tried on every message that arrives or changes. */
export interface StandingQueryRecord {
  ownerId: string;
  kind: 'hold' | 'event';
  isActive: boolean;
  scope: HoldScope;
  /** The sources that it named at first, so that renaming one does not take it out. */
  sources: { id: string; name: string }[];
  /** Mail that is both sent and archived after this is not covered. */
  until: number | null;
  /** Set until the query has been tried on all the mail from before it. */
  pendingToken: string | null;
}

/** The label, or of the matching policies the one that keeps a message longest. */
export interface GoverningRule {
  type: 'label' | 'policy';
  id: string;
  name: string;
  retentionPeriodDays: number;
  /** By priority. Empty for a label. */
  matchingPolicyIds: string[];
}

/** A message that a retention run deleted, would delete, or kept for a reason that needs attention. */
export interface ReportItemRecord {
  /** 32 bytes: the run's id, and then the message's. */
  key: string;
  runId: string;
  messageId: string;
  sha256: string;
  outcome: 'expired' | 'deleted' | 'kept';
  governingRule: GoverningRule | null;
  expiresAt: number | null;
  /** Why it was kept. */
  reason: string | null;
}

/** An audit policy as a Store keeps it. Times are milliseconds since 1970. */
export interface AuditPolicyRecord {
  id: string;
  name: string;
  retentionDays: number;
  /** `archive` takes entries out of the default list, and `delete` removes their actor and details. */
  action: 'archive' | 'delete';
  /** `null`: all. */
  actionTypes: readonly string[] | null;
  targetTypes: readonly string[] | null;
  /** The name of a sink that gets the entries first. */
  sink: string | null;
  enabled: boolean;
  createdAt: number;
  updatedAt: number;
}
