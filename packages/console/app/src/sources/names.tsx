import type { AnyRun, SourceStatus } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { humanise } from '../format';
import { Badge, type Tone } from '../ui/states';

const PROVIDERS = new Map([
  ['generic_imap', 'IMAP'],
  ['pop3', 'POP3'],
  ['google_workspace', 'Google Workspace'],
  ['microsoft_365', 'Microsoft 365'],
  ['smtp_journaling', 'SMTP journaling'],
  ['file_import', 'Files'],
  ['eml_import', 'EML files'],
  ['mbox_import', 'Mbox files'],
  ['pst_import', 'Outlook files'],
]);

export function providerName(provider: string): string {
  return PROVIDERS.get(provider) ?? humanise(provider);
}

export const SCHEDULES: Map<string, string> = new Map([
  ['*/5 * * * *', 'Every 5 minutes'],
  ['*/15 * * * *', 'Every 15 minutes'],
  ['0 * * * *', 'Every hour'],
  ['0 2 * * *', 'Every day at 02:00 UTC'],
]);

export function scheduleName(schedule: string | null): string {
  return schedule === null ? 'When asked' : (SCHEDULES.get(schedule) ?? `${schedule} (UTC)`);
}

export function isRunning({ status }: { status: SourceStatus }): boolean {
  return status === 'syncing' || status === 'importing';
}

type State = SourceStatus | AnyRun['status'];

const TONES: Partial<Record<State, Tone>> = {
  active: 'good',
  imported: 'good',
  completed: 'good',
  paused: 'warning',
  pending_auth: 'warning',
  cancelled: 'warning',
  error: 'bad',
  failed: 'bad',
};

/** Of a source or a run. */
export function StatusBadge({ status }: { status: State }): ReactNode {
  return <Badge tone={TONES[status]}>{status === 'pending_auth' ? 'Needs consent' : humanise(status)}</Badge>;
}
