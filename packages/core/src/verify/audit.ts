import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import { progressCounter, type TaskOptions, taskShape } from '../archive/progress.js';
import { ChainChecker, type ChainVerification, type Fault } from '../audit/chain-checker.js';
import { type Checkpoint, canSign, checkpointSchema, signingKey } from '../audit/checkpoint.js';
import { commitmentsOf } from '../audit/commitment.js';
import { auditPages, headId } from '../audit/pages.js';
import type { AuditRecord, MessageRecord } from '../contracts/records.js';
import { parseOptions } from '../parse-options.js';
import type { Problem } from './problem.js';

/** What `audit.verify` takes. */
export interface VerifyChainOptions extends TaskOptions {
  /** One from earlier, kept outside the archive. With it, a cut end and a recomputed chain are caught too. */
  checkpoint?: Checkpoint;
}

type OnFault = (fault: Fault & { messageId?: string }) => void;

export function verifyChain(scope: Scope, options: VerifyChainOptions = {}): Promise<ChainVerification> {
  const { checkpoint } = parseOptions(
    z.strictObject({ ...taskShape, checkpoint: checkpointSchema.optional() }),
    options,
    'verify options',
  );
  return checkChain(scope, { ...options, checkpoint });
}

/** Checks every link, and that each message which the chain commits to has that hash or was deleted on record. */
export async function checkChain(
  scope: Scope,
  options: VerifyChainOptions,
  onFault?: OnFault,
): Promise<ChainVerification> {
  const { checkpoint } = options;
  const publicKey = checkpoint || canSign(scope) ? (await signingKey(scope)).publicKey : undefined;
  let messageId: string | undefined;
  const checker = new ChainChecker(scope.tenantId, {
    publicKey,
    checkpoint,
    onFault: (fault) => onFault?.(messageId ? { ...fault, messageId } : fault),
  });
  const advance = progressCounter(scope, options, await headId(scope));
  for await (const page of auditPages(scope)) {
    for (const entry of page) checker.take(entry);
    for (const fault of await brokenCommitments(scope, page)) {
      messageId = fault.messageId;
      checker.fail(fault.auditId, fault.message);
    }
    messageId = undefined;
    advance(page.length);
  }
  return checker.finish();
}

async function brokenCommitments(scope: Scope, page: AuditRecord[]): Promise<(Fault & { messageId: string })[]> {
  const open = new Map(
    page.flatMap((entry) => [...commitmentsOf(entry)].map(([id, sha256]) => [id, { sha256, auditId: entry.id }])),
  );
  if (open.size === 0) return [];
  const { present, deleted } = await scope.read(async ({ messages, deletions, audit }) => {
    const hashes = new Map((await messages.hashes([...open.keys()])).map(({ id, sha256 }) => [id, sha256]));
    const gone = await deletions.get([...open.keys()].filter((id) => !hashes.has(id)));
    const proofs = (await audit.get(gone.map(({ auditId }) => auditId))).filter(
      ({ actionType, targetType, result }) =>
        actionType === 'DELETE' && targetType === 'ArchivedEmail' && result === 'success',
    );
    return { present: hashes, deleted: new Set(proofs.map(({ targetId }) => targetId)) };
  });
  return [...open].flatMap(([messageId, { sha256, auditId }]) => {
    if (present.get(messageId) === sha256 || deleted.has(messageId)) return [];
    const message = present.has(messageId)
      ? otherHash(messageId, auditId)
      : `Message ${messageId} was archived in audit entry ${auditId}, and is gone without a deletion on record.`;
    return { auditId, messageId, message };
  });
}

function otherHash(id: string, auditId: number): string {
  return `Message ${id} has another hash than audit entry ${auditId} recorded for it.`;
}

/** Checks that the chain commits to these messages, with the hashes that the store has for them. */
export async function checkCommitments(scope: Scope, messages: readonly MessageRecord[]): Promise<Problem[]> {
  const entries = await scope.read(({ audit }) => audit.get([...new Set(messages.map(({ auditId }) => auditId))]));
  const commitments = new Map(entries.map((entry) => [entry.id, commitmentsOf(entry)]));
  return messages.flatMap(({ id, auditId, sha256 }): Problem[] => {
    const committed = commitments.get(auditId)?.get(id);
    if (committed === sha256) return [];
    const message = committed ? otherHash(id, auditId) : `Message ${id} is not recorded in the audit chain.`;
    return [{ kind: 'audit', messageId: id, auditId, message }];
  });
}
