import type { Scope } from '../archive/kernel.js';
import type { HoldRecord, HoldScope, LinkRecord } from '../contracts/retention-records.js';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { findById } from '../ids.js';
import { isoTime } from '../time.js';

/** While it is active, no path deletes the messages that are linked to it. */
export interface Hold {
  id: string;
  name: string;
  reason: string | null;
  isActive: boolean;
  caseId: string | null;
  /** Makes it a standing hold, which also covers matching mail that arrives later. */
  scope: HoldScope | null;
  /** Its scope has yet to be tried on all older mail. None that it may cover is deleted meanwhile. */
  isPending: boolean;
  emailCount: number;
  createdAt: string;
  updatedAt: string;
}

/** What a host needs to notify custodians. */
export interface HoldChange {
  change: 'created' | 'applied' | 'released' | 'activated' | 'deactivated' | 'deleted';
  holdId: string;
  holdName: string;
  /** Those that this change affects. */
  mailboxes: string[];
  /** Those of them that the hold had never reached before. */
  newMailboxes: string[];
}

export async function toHold({ links, standingQueries }: Repositories, record: HoldRecord): Promise<Hold> {
  const { id, name, reason, isActive, caseId, scope } = record;
  const [standing] = await standingQueries.get(scope ? [id] : []);
  return {
    ...{ id, name, reason, isActive, caseId, scope },
    isPending: Boolean(standing?.pendingToken),
    emailCount: await links.count({ ownerId: id, isReleased: false }),
    createdAt: isoTime(record.createdAt),
    updatedAt: isoTime(record.updatedAt),
  };
}

export function requireHold({ holds }: Repositories, id: string): Promise<HoldRecord> {
  return findById(holds, 'legal hold', id);
}

export async function requireActiveHold(repositories: Repositories, id: string): Promise<HoldRecord> {
  const hold = await requireHold(repositories, id);
  if (hold.isActive) return hold;
  throw new MailkeepError('CONFLICT', 'The legal hold is not active, so it would protect nothing. Activate it first.');
}

/** Without `affected`: every custodian. */
export function changeOf(
  change: HoldChange['change'],
  { id, name, custodians }: HoldRecord,
  affected: readonly { mailbox: string }[] = custodians,
): HoldChange {
  const mailboxes = [...new Set(affected.map(({ mailbox }) => mailbox))].sort();
  return { change, holdId: id, holdName: name, mailboxes, newMailboxes: change === 'created' ? mailboxes : [] };
}

export async function addCustodians(
  { holds }: Repositories,
  hold: HoldRecord,
  added: readonly LinkRecord[],
): Promise<HoldChange> {
  const change = changeOf('applied', hold, added);
  const known = new Set(hold.custodians.map(({ mailbox }) => mailbox));
  const newMailboxes = change.mailboxes.filter((mailbox) => !known.has(mailbox));
  const custodians = [...hold.custodians, ...newMailboxes.map((mailbox) => ({ mailbox, acknowledgedAt: null }))];
  if (newMailboxes.length > 0) await holds.put([{ ...hold, custodians }]);
  return { ...change, newMailboxes };
}

export function announceHolds({ events, tenantId }: Scope, changes: readonly HoldChange[]): void {
  for (const change of changes) events.emit('holdChanged', { tenantId, ...change });
}
