import { can } from '../access/authorize.js';
import { requireMessage } from '../access/mail.js';
import type { Scope } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import type { LabelRecord, MessageLabelRecord } from '../contracts/retention-records.js';
import type { Repositories } from '../contracts/store.js';
import { refused, requireDeletionOn } from '../deletion/refusal.js';
import { screen } from '../deletion/screen.js';
import { MailkeepError } from '../errors.js';
import { findById } from '../ids.js';
import { isoTime } from '../time.js';
import { decidePeriod } from './decide.js';
import { type Candidate, type Dossier, readDossier } from './facts.js';
import { tryPatterns } from './patterns.js';

/** The label that a message bears, and who put it there. A disabled label still governs the message. */
export interface MessageLabel {
  labelId: string;
  labelName: string;
  retentionPeriodDays: number;
  appliedAt: string;
  appliedByUserId: string | null;
  isLabelDisabled: boolean;
}

function toMessageLabel(label: LabelRecord, { appliedAt, appliedByUserId }: MessageLabelRecord): MessageLabel {
  const { id: labelId, name: labelName, retentionPeriodDays, isDisabled: isLabelDisabled } = label;
  return { labelId, labelName, retentionPeriodDays, appliedAt: isoTime(appliedAt), appliedByUserId, isLabelDisabled };
}

export function labelOf(scope: Scope, emailId: string): Promise<MessageLabel | null> {
  return scope.read(async (repositories) => {
    await requireMessage(scope, repositories, emailId);
    const [applied] = await repositories.messageLabels.get([emailId]);
    return applied ? toMessageLabel(await findById(repositories.labels, 'label', applied.labelId), applied) : null;
  });
}

export async function applyLabel(scope: Scope, labelId: string, emailId: string): Promise<MessageLabel> {
  const applied = { messageId: emailId, labelId, appliedAt: scope.now(), appliedByUserId: scope.caller?.id ?? null };
  const { after } = await changeLabel(scope, emailId, applied);
  return toMessageLabel(after as LabelRecord, applied);
}

export async function removeLabel(scope: Scope, emailId: string): Promise<{ wasLabelled: boolean }> {
  return { wasLabelled: (await changeLabel(scope, emailId, undefined)).before !== undefined };
}

interface Change extends Dossier {
  candidate: Candidate;
  before: LabelRecord | undefined;
  after: LabelRecord | undefined;
}

async function changeLabel(scope: Scope, emailId: string, applied: MessageLabelRecord | undefined): Promise<Change> {
  const read = async (repositories: Repositories): Promise<Change> => {
    const dossier = await readDossier(repositories, [await requireMessage(scope, repositories, emailId, 'delete')]);
    const [candidate] = dossier.candidates as [Candidate];
    const after = applied && (await findById(repositories.labels, 'label', applied.labelId));
    if (after?.isDisabled)
      throw new MailkeepError('CONFLICT', 'The label is disabled, so it cannot be put on more mail.');
    return { ...dossier, candidate, before: candidate.label, after };
  };
  const planned = await scope.read(read);
  const test = await tryPatterns(scope, planned.policies, [planned.candidate.traits]);
  const isDeletion = ({ candidate, policies, before, after }: Change): boolean =>
    before?.id !== after?.id &&
    !can(scope, 'manage:all') &&
    decidePeriod({ ...candidate, label: after }, { policies, test }, scope.now()).state === 'expired';

  const target = { targetType: 'ArchivedEmail', targetId: emailId } as const;
  const countsAsDeletion = isDeletion(planned);
  if (countsAsDeletion) {
    const context = 'This would leave the message expired, which counts as deleting it. ';
    requireDeletionOn(scope, target, { context });
    const [refusal] = (await screen(scope, planned, { reason: 'ManualDeletion' })).refusals;
    if (refusal) throw refused(target, refusal, { context });
  }

  return scope.write(async (repositories) => {
    const change = await read(repositories);
    if (isDeletion(change) && !countsAsDeletion)
      throw new MailkeepError('CONFLICT', 'The rules were changed meanwhile. Try again.');
    if (!change.before && !applied) return change;
    await (applied ? repositories.messageLabels.put([applied]) : repositories.messageLabels.delete([emailId]));
    const { id: labelId, name: labelName, retentionPeriodDays } = (change.after ?? change.before) as LabelRecord;
    const changes = { labelId: { before: change.before?.id ?? null, after: change.after?.id ?? null } };
    const details = {
      action: applied ? 'ApplyLabel' : 'RemoveLabel',
      labelId,
      labelName,
      retentionPeriodDays,
      changes,
      countsAsDeletion,
    };
    await appendAudit(scope, repositories, [{ actionType: 'UPDATE', ...target, details }]);
    return change;
  });
}
