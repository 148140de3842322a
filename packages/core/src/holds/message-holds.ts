import { requireMessage } from '../access/mail.js';
import type { Scope } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import type { AuditEvent } from '../audit/entry.js';
import type { HoldRecord, LinkRecord } from '../contracts/retention-records.js';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { addLinks, linkKey } from '../links/links.js';
import { listAll } from '../paging.js';
import { isoTime } from '../time.js';
import { addCustodians, announceHolds, changeOf, requireActiveHold, requireHold } from './hold.js';

/** The link between a message and a hold, as `holds.of` lists it. It protects only while `isActive`. */
export interface MessageHold {
  legalHoldId: string;
  holdName: string;
  isActive: boolean;
  appliedAt: string;
  /** `null`: by the host, or by the hold's scope. */
  appliedByUserId: string | null;
}

function toMessageHold({ id, name, isActive }: HoldRecord, { appliedAt, appliedByUserId }: LinkRecord): MessageHold {
  return { legalHoldId: id, holdName: name, isActive, appliedAt: isoTime(appliedAt), appliedByUserId };
}

function eventOf(action: string, emailId: string, { id, name }: HoldRecord): AuditEvent {
  return {
    actionType: 'UPDATE',
    targetType: 'ArchivedEmail',
    targetId: emailId,
    details: { action, legalHoldId: id, holdName: name },
  };
}

export function holdsOfMessage(scope: Scope, emailId: string): Promise<MessageHold[]> {
  return scope.read(async (repositories) => {
    await requireMessage(scope, repositories, emailId);
    const links = await listAll(repositories.links, { messageId: emailId, isReleased: false });
    const holds = await listAll(repositories.holds, { id: links.map(({ ownerId }) => ownerId) });
    return holds.flatMap((hold) =>
      links.filter(({ ownerId }) => ownerId === hold.id).map((link) => toMessageHold(hold, link)),
    );
  });
}

/** As the tenant's only writer, it either finds the message and holds it, or finds it deleted. */
export async function applyHold(scope: Scope, holdId: string, emailId: string): Promise<MessageHold> {
  const { result, changes } = await scope.write(async (repositories) => {
    const message = await requireMessage(scope, repositories, emailId);
    const hold = await requireActiveHold(repositories, holdId);
    const { added } = await addLinks(scope, repositories, holdId, [message], { isAskedFor: true });
    const [link] = (await repositories.links.get([linkKey(holdId, emailId)])) as [LinkRecord];
    if (added.length === 0) return { result: toMessageHold(hold, link), changes: [] };
    await appendAudit(scope, repositories, [eventOf('ApplyHold', emailId, hold)]);
    return { result: toMessageHold(hold, link), changes: [await addCustodians(repositories, hold, added)] };
  });
  announceHolds(scope, changes);
  return result;
}

export async function releaseHold(scope: Scope, holdId: string, emailId: string): Promise<void> {
  const change = await scope.write(async (repositories) => {
    await requireMessage(scope, repositories, emailId);
    const hold = await requireHold(repositories, holdId);
    const links = (await repositories.links.get([linkKey(holdId, emailId)])).filter(({ isReleased }) => !isReleased);
    if (links.length === 0) throw new MailkeepError('NOT_FOUND', 'The message is not under this legal hold.');
    await releaseLinks(repositories, hold, links);
    await appendAudit(scope, repositories, [eventOf('ReleaseHold', emailId, hold)]);
    return changeOf('released', hold, links);
  });
  announceHolds(scope, [change]);
}

export function releaseLinks({ links }: Repositories, { scope }: HoldRecord, released: LinkRecord[]): Promise<void> {
  return scope
    ? links.put(released.map((link) => ({ ...link, isReleased: true })))
    : links.delete(released.map(({ key }) => key));
}
