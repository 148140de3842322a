import type { AuditEntry } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { humanise } from '../format';
import { Badge, type Tone } from '../ui/states';

export const ACTIONS = [
  ...['CREATE', 'READ', 'UPDATE', 'DELETE', 'LOGIN', 'LOGOUT', 'SETUP', 'IMPORT', 'SYNC', 'PAUSE', 'UPLOAD'],
  ...['REINDEX', 'SEARCH', 'DOWNLOAD', 'EXPORT'],
].sort();

export const TARGETS = [
  ...['ArchivedEmail', 'IngestionSource', 'RetentionPolicy', 'RetentionLabel', 'LegalHold', 'LegalCase', 'Role'],
  ...['User', 'ApiKey', 'File', 'SystemSettings', 'SystemEvent', 'AuditLog', 'AuditPolicy', 'HttpRequest'],
];

const NAMES = new Map([
  ['ArchivedEmail', 'Message'],
  ['IngestionSource', 'Source'],
  ['ApiKey', 'API key'],
  ['HttpRequest', 'HTTP request'],
]);

/** Of an action, a target or a result. A host may record its own. */
export function wordFor(code: string): string {
  return NAMES.get(code) ?? humanise(code);
}

const TONES: Record<AuditEntry['result'], Tone> = { success: 'neutral', denied: 'warning', failure: 'bad' };

export function Result({ result }: Pick<AuditEntry, 'result'>): ReactNode {
  return <Badge tone={TONES[result]}>{humanise(result)}</Badge>;
}
