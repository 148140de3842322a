import { v7 as uuidv7 } from 'uuid';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import { taskShape } from '../archive/progress.js';
import { recordAudit } from '../audit/chain.js';
import { MailkeepError } from '../errors.js';
import { mailboxField } from '../fields.js';
import type { Filter } from '../filter/filter.js';
import { sha256 } from '../hash.js';
import { pages } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { reasonOf } from '../retention/explain.js';
import { isStillRequired } from '../retention/minimum.js';
import type { MessageFailure } from '../search/indexer.js';
import type { Ground } from './delete-batch.js';
import { clearAll, deleteAllCleared } from './many.js';
import { requireDeletionOn } from './refusal.js';

/** Whose mail `retention.erase` deletes. For a person's traces in the audit log, see `audit.erase`. */
export interface ErasureRequest {
  /** The person's address. */
  email: string;
  /** Their own mailbox, and what they sent or received in anybody's. Default: all three. */
  include?: readonly ('mailbox' | 'sent' | 'received')[];
  /** Deletes nothing, and gives what would happen. */
  dryRun?: boolean;
  /** If more would go, such as more than a dry run found, it is a `CONFLICT` and nothing is deleted. */
  maxDeleted?: number;
  signal?: AbortSignal;
}

/** What `retention.erase` did. It resolves even if some mail must stay, so check `kept`. */
export interface ErasureResult {
  /** Stands in the audit entry of the request and of each message. */
  erasureId: string;
  matched: number;
  /** 0 in a dry run. */
  deleted: number;
  /** Every match that must stay, and why. */
  kept: MessageFailure[];
  dryRun: boolean;
}

const FIELDS = { mailbox: 'userEmail', sent: 'senderEmail', received: 'recipients' } as const;

/** Checks what `retention.erase` takes, apart from `signal`. */
export const erasureSchema = z.strictObject({
  email: mailboxField,
  include: z
    .array(z.enum(['mailbox', 'sent', 'received']))
    .min(1)
    .readonly()
    .optional(),
  dryRun: z.boolean().optional(),
  maxDeleted: z.int().min(0).optional(),
});

export async function erase(scope: Scope, request: ErasureRequest): Promise<ErasureResult> {
  const checked = parseOptions(erasureSchema.extend({ signal: taskShape.signal }), request, 'erasure request');
  const { email, include = ['mailbox', 'sent', 'received'], dryRun = false, maxDeleted = Infinity } = checked;
  const erasureId = uuidv7();
  const target = { targetType: 'SystemEvent', targetId: erasureId } as const;
  if (!dryRun) requireDeletionOn(scope, target, { reason: 'Erasure' });
  const ground: Ground = {
    reason: 'Erasure',
    objection: (verdict) => (isStillRequired({ ...verdict, governingRule: verdict.rule }) ? reasonOf(verdict) : null),
    details: () => ({ erasureId }),
  };
  const where: Filter = { op: 'or', of: include.map((part) => ({ op: 'eq', field: FIELDS[part], value: email })) };
  const plan = await clearAll(
    scope,
    pages(scope.read, ({ messages }) => messages, { where }),
    ground,
    { dryRun },
  );
  const { matched } = plan;
  const erasable = matched - plan.refusals.length;
  if (erasable > maxDeleted) {
    throw new MailkeepError(
      'CONFLICT',
      `${erasable} messages would be erased, and the most is ${maxDeleted}. Make another dry run.`,
    );
  }
  // The address itself would outlive the erasure.
  const details = {
    action: 'Erasure',
    emailSha256: sha256(email),
    include,
    dryRun,
    matched,
    kept: plan.refusals.length,
  };
  await recordAudit(scope, { actionType: dryRun ? 'SEARCH' : 'DELETE', ...target, details });
  const { deleted, refusals } = dryRun ? { ...plan, deleted: 0 } : await deleteAllCleared(scope, plan);
  return { erasureId, matched, deleted, kept: refusals.map(({ id, reason }) => ({ id, reason })), dryRun };
}
