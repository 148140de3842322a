import { v7 as uuidv7 } from 'uuid';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import { changesBetween } from '../audit/changes.js';
import type { AuditEvent } from '../audit/entry.js';
import type { HoldRecord, HoldScope } from '../contracts/retention-records.js';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { idField, mailboxField, nameField, queryField, refuseTakenName, textField, withChanges } from '../fields.js';
import { tryOlderMail } from '../links/backfill.js';
import { dropLinks } from '../links/links.js';
import { addStandingQuery, switchStandingQuery } from '../links/standing.js';
import { listAll } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { announceHolds, changeOf, type Hold, requireHold, toHold } from './hold.js';

/** What `holds.create` takes. Without a `scope` it holds nothing until messages are linked to it. */
export interface NewHold {
  name: string;
  reason?: string | null;
  /** One of `cases`, or the host's own UUID of the matter. */
  caseId?: string | null;
  scope?: HoldScope | null;
}

/** What `holds.update` takes: at least one field. A hold's scope cannot be changed. */
export interface HoldChanges extends Partial<Omit<NewHold, 'scope'>> {
  /** Deactivating keeps the links. */
  isActive?: boolean;
}

const fields = z.strictObject({ name: nameField, reason: textField(2000).nullish(), caseId: idField.nullish() });

/** Checks what `holds.create` takes. A scope names at most 10,000 mailboxes. */
export const newHoldSchema = fields.extend({
  scope: z
    .strictObject({
      mailboxes: z.array(mailboxField).min(1).max(10_000).optional(),
      query: queryField.optional(),
    })
    .nullish(),
});

/** Checks what `holds.update` takes. It refuses an update that names no field. */
export const holdChangesSchema = fields
  .extend({ isActive: z.boolean() })
  .partial()
  .refine(
    (changes) => Object.values(changes).some((value) => value !== undefined),
    'Give at least one of name, reason, caseId and isActive',
  );

export function holdEvent(actionType: AuditEvent['actionType'], targetId: string, details: object): AuditEvent {
  return { actionType, targetType: 'LegalHold', targetId, details };
}

export function getHold(scope: Scope, id: string): Promise<Hold> {
  return scope.read(async (repositories) => toHold(repositories, await requireHold(repositories, id)));
}

export async function holdsWhere(repositories: Repositories, where?: { caseId: string }): Promise<Hold[]> {
  const holds: Hold[] = [];
  for (const record of await listAll(repositories.holds, where)) holds.push(await toHold(repositories, record));
  return holds;
}

export async function createHold(scope: Scope, input: NewHold): Promise<Hold> {
  const {
    name,
    reason = null,
    caseId = null,
    scope: covered = null,
  } = parseOptions(newHoldSchema, input, 'legal hold');
  const custodians = [...new Set(covered?.mailboxes)].map((mailbox) => ({ mailbox, acknowledgedAt: null }));
  const times = { createdAt: scope.now(), updatedAt: scope.now() };
  const hold: HoldRecord = { id: uuidv7(), name, reason, isActive: true, caseId, scope: covered, custodians, ...times };
  await scope.write(async (repositories) => {
    refuseTakenName('legal hold', hold, await listAll(repositories.holds));
    await repositories.holds.put([hold]);
    if (covered)
      await addStandingQuery(scope, repositories, { ownerId: hold.id, kind: 'hold', scope: covered, until: null });
    await appendAudit(scope, repositories, [holdEvent('CREATE', hold.id, { name, reason, caseId, scope: covered })]);
  });
  return finish(scope, 'created', hold);
}

export async function updateHold(scope: Scope, id: string, input: HoldChanges): Promise<Hold> {
  const changes = parseOptions(holdChangesSchema, input, 'legal hold changes');
  const { hold, isSwitched } = await scope.write(async (repositories) => {
    const before = await requireHold(repositories, id);
    const after = { ...withChanges(before, changes), updatedAt: scope.now() };
    refuseTakenName('legal hold', after, await listAll(repositories.holds));
    await repositories.holds.put([after]);
    if (after.isActive !== before.isActive) await switchStandingQuery(repositories, id, after.isActive);
    await appendAudit(scope, repositories, [holdEvent('UPDATE', id, changesBetween(before, after))]);
    return { hold: after, isSwitched: after.isActive !== before.isActive };
  });
  return isSwitched ? finish(scope, hold.isActive ? 'activated' : 'deactivated', hold) : getHold(scope, id);
}

export async function deleteHold(scope: Scope, id: string): Promise<void> {
  const hold = await scope.write(async (repositories) => {
    const record = await requireHold(repositories, id);
    if (record.isActive) throw new MailkeepError('CONFLICT', 'The legal hold is active. Deactivate it first.');
    const emailCount = await dropLinks(repositories, id);
    await repositories.holds.delete([id]);
    await appendAudit(scope, repositories, [holdEvent('DELETE', id, { name: record.name, emailCount })]);
    return record;
  });
  announceHolds(scope, [changeOf('deleted', hold)]);
}

/** Links the older mail of a standing hold, so that one event can name all of its mailboxes. */
async function finish(scope: Scope, kind: 'created' | 'activated' | 'deactivated', before: HoldRecord): Promise<Hold> {
  const reached: string[] = [];
  await tryOlderMail(scope, before.id, (changes) =>
    reached.push(...changes.flatMap(({ newMailboxes }) => newMailboxes)),
  );
  const change = changeOf(kind, before, [...before.custodians, ...reached.map((mailbox) => ({ mailbox }))]);
  announceHolds(scope, [kind === 'created' ? change : { ...change, newMailboxes: reached }]);
  return getHold(scope, before.id);
}
