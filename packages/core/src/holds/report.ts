import type { Scope } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import type { AuditEntry } from '../audit/entry.js';
import { auditPages } from '../audit/pages.js';
import { detailsOf } from '../audit/to-entry.js';
import type { Repositories } from '../contracts/store.js';
import { invalidField } from '../errors.js';
import { addressField } from '../fields.js';
import { linksOf } from '../links/links.js';
import { parseOptions } from '../parse-options.js';
import { isoTime } from '../time.js';
import { type Hold, requireHold, toHold } from './hold.js';
import { holdEvent } from './holds.js';

/** Records when a mailbox's custodian confirmed the notice of a hold, as `holds.acknowledge` gives it. */
export interface Acknowledgement {
  mailbox: string;
  acknowledgedAt: string;
}

/** What `holds.report` gives: how much a hold covers, whose mail that is, and who has changed it. */
export interface HoldReport {
  hold: Hold;
  messages: number;
  bytes: number;
  /** Every mailbox that it has ever named or held mail of. */
  mailboxes: { mailbox: string; messages: number; bytes: number; acknowledgedAt: string | null }[];
  /** The audit entries of the hold itself, oldest first. Those of single messages are the messages' own. */
  history: Pick<AuditEntry, 'id' | 'timestamp' | 'actorIdentifier' | 'actionType' | 'details'>[];
}

export function reportHold(scope: Scope, id: string): Promise<HoldReport> {
  return scope.read(async (repositories) => {
    const hold = await requireHold(repositories, id);
    const rows = new Map(
      hold.custodians.map(({ mailbox, acknowledgedAt }) => [
        mailbox,
        { mailbox, messages: 0, bytes: 0, acknowledgedAt: isoTime(acknowledgedAt) },
      ]),
    );
    const total = { messages: 0, bytes: 0 };
    for await (const page of linksOf(repositories, { ownerId: id, isReleased: false })) {
      for (const { mailbox, sizeBytes } of page) {
        for (const sum of [total, rows.get(mailbox) ?? { ...total }]) {
          sum.messages++;
          sum.bytes += sizeBytes;
        }
      }
    }
    const mailboxes = [...rows.values()].sort((a, b) => (a.mailbox < b.mailbox ? -1 : 1));
    return { hold: await toHold(repositories, hold), ...total, mailboxes, history: await historyOf(repositories, id) };
  });
}

async function historyOf(repositories: Repositories, targetId: string): Promise<HoldReport['history']> {
  const history: HoldReport['history'] = [];
  const where = { targetType: 'LegalHold', targetId, result: 'success' } as const;
  for await (const page of auditPages({ read: (work) => work(repositories) }, { where })) {
    for (const { id, timestamp, actorIdentifier, actionType, ...record } of page) {
      const { messages: _ids, ...details } = detailsOf(record);
      history.push({ id, timestamp: isoTime(timestamp), actorIdentifier, actionType, details });
    }
  }
  return history;
}

/** The first time stays; each is audited. */
export function acknowledge(scope: Scope, id: string, address: string): Promise<Acknowledgement> {
  const mailbox = parseOptions(addressField, address, 'mailbox');
  return scope.write(async (repositories) => {
    const hold = await requireHold(repositories, id);
    const custodian = hold.custodians.find((each) => each.mailbox === mailbox);
    if (!custodian) throw invalidField('mailbox', 'The legal hold has never named this mailbox or held mail of it.');
    custodian.acknowledgedAt ??= scope.now();
    await repositories.holds.put([hold]);
    await appendAudit(scope, repositories, [holdEvent('UPDATE', id, { action: 'Acknowledge', mailbox })]);
    return { mailbox, acknowledgedAt: isoTime(custodian.acknowledgedAt) };
  });
}
