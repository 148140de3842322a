/** One fault that `archive.verify` has found. Its `kind` says how to mend it. */
export interface Problem {
  /** `original`: restore it from a backup. `index`: reindex. `audit`: the store was changed behind the archive's back. */
  kind: 'original' | 'index' | 'audit';
  message: string;
  messageId?: string;
  auditId?: number;
}
