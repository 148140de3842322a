import { v7 as uuidv7 } from 'uuid';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { Method } from '../archive/method.js';
import { appendAudit } from '../audit/chain.js';
import { changesBetween } from '../audit/changes.js';
import type { AuditEvent } from '../audit/entry.js';
import type { LabelRecord } from '../contracts/retention-records.js';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { refuseTakenName, withChanges } from '../fields.js';
import { findById } from '../ids.js';
import { deleteAll, listAll } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { isoTime } from '../time.js';
import { applyLabel, labelOf, type MessageLabel, removeLabel } from './message-label.js';
import { periodSchema } from './policies.js';

/** Its period governs a message that has it, whether longer or shorter than any policy. */
export interface Label extends Omit<LabelRecord, 'createdAt'> {
  appliedEmailCount: number;
  createdAt: string;
}

/** What `retention.labels.create` takes, and `update` in part. */
export interface NewLabel {
  name: string;
  description?: string | null;
  retentionPeriodDays: number;
}

/** `archive.retention.labels`: retention periods that are put on single messages, at most one on each. */
export interface Labels {
  /** Oldest first. */
  list(): Promise<Label[]>;
  get(id: string): Promise<Label>;
  create(label: NewLabel): Promise<Label>;
  /** `CONFLICT` for the period of a label that is in use. */
  update(id: string, changes: Partial<NewLabel>): Promise<Label>;
  /**
   * A label in use is only disabled, and goes on governing its mail. Deleting it again takes it off that mail.
   * With `expect`, it is a `CONFLICT` if the other of the two would happen.
   */
  delete(id: string, options?: { expect?: 'deleted' | 'disabled' }): Promise<{ action: 'deleted' | 'disabled' }>;
  of(emailId: string): Promise<MessageLabel | null>;
  /**
   * Replaces any other label. Needs `delete:archive` on the message. Except for a super admin, a change that leaves it
   * expired is refused wherever deleting it by hand would be.
   */
  apply(id: string, emailId: string): Promise<MessageLabel>;
  /** Likewise. Says whether the message had one. */
  remove(emailId: string): Promise<{ wasLabelled: boolean }>;
}

export function labelsApi(method: Method): Labels {
  return {
    list: method('list the labels', 'manage:all', (scope) =>
      scope.read(async (repositories) => {
        const labels: Label[] = [];
        for (const record of await listAll(repositories.labels)) labels.push(await toLabel(repositories, record));
        return labels;
      }),
    ),
    get: method('read the label', 'manage:all', (scope, id: string) =>
      scope.read(async (repositories) => toLabel(repositories, await findById(repositories.labels, 'label', id))),
    ),
    create: method('create the label', 'manage:all', createLabel),
    update: method('update the label', 'manage:all', updateLabel),
    delete: method('delete the label', 'manage:all', deleteLabel),
    of: method('read the label of the message', 'read:archive', labelOf),
    apply: method('label the message', 'delete:archive', applyLabel),
    remove: method('take the label off the message', 'delete:archive', removeLabel),
  };
}

async function toLabel({ messageLabels }: Repositories, record: LabelRecord): Promise<Label> {
  return {
    ...record,
    appliedEmailCount: await messageLabels.count({ labelId: record.id }),
    createdAt: isoTime(record.createdAt),
  };
}

function eventOf(actionType: AuditEvent['actionType'], targetId: string, details: object): AuditEvent {
  return { actionType, targetType: 'RetentionLabel', targetId, details };
}

function createLabel(scope: Scope, input: NewLabel): Promise<Label> {
  const { description = null, ...fields } = parseOptions(periodSchema, input, 'label');
  const label = { id: uuidv7(), ...fields, description, isDisabled: false, createdAt: scope.now() };
  return scope.write(async (repositories) => {
    refuseTakenName('label', label, await listAll(repositories.labels));
    await repositories.labels.put([label]);
    await appendAudit(scope, repositories, [eventOf('CREATE', label.id, { ...fields, description })]);
    return toLabel(repositories, label);
  });
}

function updateLabel(scope: Scope, id: string, input: Partial<NewLabel>): Promise<Label> {
  const changes = parseOptions(periodSchema.partial(), input, 'label changes');
  return scope.write(async (repositories) => {
    const before = await findById(repositories.labels, 'label', id);
    const after = withChanges(before, changes);
    const label = await toLabel(repositories, after);
    if (label.appliedEmailCount > 0 && after.retentionPeriodDays !== before.retentionPeriodDays) {
      throw new MailkeepError('CONFLICT', 'The label is in use, so its period stays. Create another label instead.');
    }
    refuseTakenName('label', after, await listAll(repositories.labels));
    await repositories.labels.put([after]);
    await appendAudit(scope, repositories, [eventOf('UPDATE', id, changesBetween(before, after))]);
    return label;
  });
}

/** Checks the options of `retention.labels.delete`. */
export const labelDeletionSchema = z.strictObject({ expect: z.enum(['deleted', 'disabled']).optional() });

function deleteLabel(
  scope: Scope,
  id: string,
  options: Parameters<Labels['delete']>[1] = {},
): ReturnType<Labels['delete']> {
  const { expect } = parseOptions(labelDeletionSchema, options, 'options');
  return scope.write(async (repositories) => {
    const before = await findById(repositories.labels, 'label', id);
    const label = await toLabel(repositories, before);
    const action = label.appliedEmailCount > 0 && !label.isDisabled ? 'disabled' : 'deleted';
    if (expect && expect !== action) {
      throw new MailkeepError('CONFLICT', `The label has changed, and would now be ${action}. Look at it again.`);
    }
    if (action === 'disabled') {
      const after = { ...before, isDisabled: true };
      await repositories.labels.put([after]);
      await appendAudit(scope, repositories, [eventOf('UPDATE', id, changesBetween(before, after))]);
      return { action: 'disabled' };
    }
    await deleteAll(repositories.messageLabels, { labelId: id });
    await repositories.labels.delete([id]);
    await appendAudit(scope, repositories, [eventOf('DELETE', id, label)]);
    return { action: 'deleted' };
  });
}
