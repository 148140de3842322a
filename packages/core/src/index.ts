export type { Origin } from './access/actor.js';
export { caslPolicy } from './access/casl-policy.js';
export type { Role } from './access/role.js';
export type { NewRole, Roles } from './access/roles.js';
export type { ApiKey, ApiKeys, NewApiKey } from './accounts/api-keys.js';
export type { Auth } from './accounts/auth.js';
export type { Identity } from './accounts/external.js';
export type { FirstUser, Login } from './accounts/login.js';
export type { Profile } from './accounts/profile.js';
export type { User } from './accounts/user.js';
export type { UserFields, Users } from './accounts/users.js';
export type { ActorArchive, Archive, TenantArchive } from './archive/archive.js';
export { createArchive } from './archive/create-archive.js';
export type { ArchiveEvents, Logger } from './archive/events.js';
export type { Health } from './archive/health.js';
export { DEFAULT_LIMITS, type Limits } from './archive/limits.js';
export type { ArchiveOptions } from './archive/options.js';
export type { Progress, TaskOptions } from './archive/progress.js';
export type { Status } from './archive/status.js';
export type { Audit } from './audit/api.js';
export type { ChainVerification } from './audit/chain-checker.js';
export type { Checkpoint } from './audit/checkpoint.js';
export type { AuditEntry } from './audit/entry.js';
export type { ActorErasure, ActorErasureResult } from './audit/erase.js';
export type { AuditPolicyResult } from './audit/expire.js';
export type { AuditExportOptions } from './audit/export.js';
export { type AuditLineFormat, formatAuditEntry } from './audit/formats.js';
export type { AuditOptions } from './audit/options.js';
export type { AuditPolicies, AuditPolicy, NewAuditPolicy } from './audit/policies.js';
export type { AuditFilters, AuditListOptions, AuditStatistics, EntityChange } from './audit/query.js';
export type { Enricher, HostEvent } from './audit/record.js';
export { type VerifyExportOptions, verifyAuditExport } from './audit/verify-export.js';
export type * from './contracts/blob-store.js';
export type * from './contracts/connector.js';
export type * from './contracts/extractor.js';
export type * from './contracts/plugin.js';
export type * from './contracts/policy.js';
export type * from './contracts/queue.js';
export type {
  Attachment,
  Recipient,
  Redaction,
  RunCounts,
  RunStatus,
  SentAtSource,
  SourceSelection,
  TextState,
} from './contracts/records.js';
export type * from './contracts/retention-hook.js';
export type {
  AgeFrom,
  GoverningRule,
  HoldScope,
  RetentionCondition,
  RetentionConditions,
} from './contracts/retention-records.js';
export type * from './contracts/search.js';
export type * from './contracts/semantic-search.js';
export type * from './contracts/sink.js';
export type { Store } from './contracts/store.js';
export { type CopyOptions, type CopyProgress, type CopyResult, copyArchive } from './copy/copy.js';
export type { Dashboard, SourceUsage } from './dashboard/dashboard.js';
export type { IndexHealth, SourceStats } from './dashboard/statistics.js';
export type { DeleteMatchingOptions, DeleteMatchingResult } from './deletion/by-hand.js';
export type { ErasureRequest, ErasureResult } from './deletion/erasure.js';
export type { RetentionRunOptions } from './enforcement/enforce.js';
export type { ReportItem, RetentionReport } from './enforcement/read-report.js';
export { type ErrorCode, type FieldError, isMailkeepError, MailkeepError } from './errors.js';
export type { ExportOptions, ExportResult, ExportSelection } from './export/export.js';
export type { RestoreOptions, RestoreResult } from './export/restore.js';
export type { ExportStreamOptions } from './export/stream.js';
export type { ExtractOptions, ExtractResult } from './extraction/extract.js';
export type { ExtractionStatus } from './extraction/status.js';
export { matchesFilter } from './filter/evaluate.js';
export type { Comparison, Condition, Filter, FilterField, FilterFields, FilterValue } from './filter/filter.js';
export type { Holds } from './holds/api.js';
export type { BulkHoldResult, HoldQuery } from './holds/bulk.js';
export type { Case, Cases } from './holds/cases.js';
export type { Hold, HoldChange } from './holds/hold.js';
export type { HoldChanges, NewHold } from './holds/holds.js';
export type { MessageHold } from './holds/message-holds.js';
export type { Acknowledgement, HoldReport } from './holds/report.js';
export type { IngestOptions, IngestResult, RawMessage } from './ingest/direct.js';
export type { KeyWrapper } from './keys/wrapping.js';
export type { Messages } from './messages/api.js';
export type { Email, EmailDetail } from './messages/email.js';
export type { IntegrityResult } from './messages/integrity.js';
export type { Places } from './messages/places.js';
export type { ListMessagesOptions, Original } from './messages/read.js';
export type { RewriteResult } from './originals/rewrite.js';
export type { Page, PageOptions } from './paging.js';
export { parseOptions } from './parse-options.js';
export { inProcessQueue } from './queue/in-process.js';
export type { ReachOptions } from './reach/reach.js';
export type { RetentionApi } from './retention/api.js';
export type { EmailMetadata } from './retention/conditions.js';
export type { NewRetentionEvent, RetentionEvent, RetentionEvents } from './retention/events.js';
export type { Retention, Simulation } from './retention/explain.js';
export type { Label, Labels, NewLabel } from './retention/labels.js';
export type { MessageLabel } from './retention/message-label.js';
export { minimumRetention } from './retention/minimum.js';
export type { NewRetentionPolicy, RetentionPolicies, RetentionPolicy } from './retention/policies.js';
export type { AnyRun, ReindexRun, RetentionRun, Run, RunState } from './runs/run.js';
export type { Runs } from './runs/runs.js';
export type { SearchFilters } from './search/filters.js';
export type { Hit } from './search/hits.js';
export type { MessageFailure } from './search/indexer.js';
export type { ReindexOptions, ReindexResult } from './search/reindex.js';
export type { SearchMode, SearchOptions, SearchPage } from './search/search.js';
export type { Snippet } from './search/snippet.js';
export type { MatchingStrategy } from './search/strategy.js';
export type { EmbedResult } from './semantic/embed.js';
export type { SimilarMessages, SimilarOptions } from './semantic/similar.js';
export type { Settings, SystemSettings } from './settings/system.js';
export type { SinkStatus } from './sinks/deliver.js';
export type { Sources } from './sources/api.js';
export type { SkippedItem, SkippedOptions } from './sources/history.js';
export type { Provider } from './sources/providers.js';
export type { Source, SourceStatus } from './sources/source.js';
export type { NewSource, SourceChanges } from './sources/sources.js';
export type { SyncOptions, SyncProgress } from './sources/sync.js';
export type { Upload, UploadOptions } from './uploads/upload.js';
export type { VerifyChainOptions } from './verify/audit.js';
export type { Problem } from './verify/problem.js';
export type { Verification } from './verify/verify.js';
