import { requireMessage } from '../access/mail.js';
import type { Scope } from '../archive/kernel.js';
import { recordRead } from '../audit/shared.js';
import { isMailkeepError } from '../errors.js';
import { Originals, orDamage, READ_AHEAD_BYTES } from '../originals/read.js';
import { checkCommitments } from '../verify/audit.js';
import { attachmentContent, hashOf } from './attachment.js';

/** The verdict of `messages.integrity` on the message or one attachment, whose bytes it hashes anew. */
export interface IntegrityResult {
  type: 'email' | 'attachment';
  id: string;
  isValid: boolean;
  storedHash: string;
  /** `null` if it cannot be read. */
  computedHash: string | null;
  /** Why it is not valid. */
  reason: string | null;
}

/** Reads the message and its attachments anew. The message must also have the hash that the audit chain recorded. */
export async function checkIntegrity(scope: Scope, id: string): Promise<IntegrityResult[]> {
  const message = await scope.read((repositories) => requireMessage(scope, repositories, id));
  const originals = await Originals.of(scope, [message]);
  const [problem] = await checkCommitments(scope, [message]);
  const whole = await orDamage(hashOf(originals.chunks(message, message.chunks)));
  const results = [judge('email', id, message.sha256, whole, problem?.message)];

  // A small message is parsed once for all its attachments.
  const parsed =
    results[0]?.computedHash === message.sha256 && message.sizeBytes <= READ_AHEAD_BYTES && message.hasAttachments
      ? await scope.workers.run('attachmentHashes', { bytes: await originals.whole(message), limits: scope.limits })
      : [];
  for (const [i, attachment] of message.attachments.entries()) {
    const computed =
      parsed[i] ??
      (await orDamage(attachmentContent(scope, originals, message, attachment).then(hashOf)).catch((error: unknown) => {
        if (isMailkeepError(error, 'CONFLICT')) return error;
        throw error;
      }));
    results.push(judge('attachment', attachment.id, attachment.sha256, computed));
  }
  const details = { view: 'integrity', isValid: results.every(({ isValid }) => isValid) };
  await recordRead(scope, { actionType: 'READ', targetId: id, details });
  return results;
}

function judge(
  type: IntegrityResult['type'],
  id: string,
  storedHash: string,
  computed: string | Error,
  problem?: string,
): IntegrityResult {
  const computedHash = typeof computed === 'string' ? computed : null;
  const mismatch = typeof computed === 'string' ? 'Its bytes do not match its hash.' : computed.message;
  const reason = computedHash === storedHash ? (problem ?? null) : mismatch;
  return { type, id, isValid: reason === null, storedHash, computedHash, reason };
}
