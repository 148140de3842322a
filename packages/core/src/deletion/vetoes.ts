import type { Scope } from '../archive/kernel.js';
import type { DeletionRequest } from '../contracts/retention-hook.js';
import { messageOf } from '../errors.js';
import type { Email } from '../messages/email.js';
import { untilAborted } from '../streams.js';
import { cleanText } from '../text.js';

/** Why a message is not deleted. */
export interface Refusal {
  id: string;
  reason: string;
  /** What a hook threw. */
  cause?: unknown;
}

/** Asks every RetentionHook. An error, or an answer that is not a list of vetoes, keeps all of the messages. */
export async function askHooks(
  { retentionHooks, tenantId, signal }: Scope,
  reason: DeletionRequest['reason'],
  emails: readonly Email[],
): Promise<Refusal[]> {
  const refusals = new Map<string, Refusal>();
  const ids = new Set(emails.map(({ id }) => id));
  const refuse = (id: string, text: string, cause?: unknown): void => {
    if (!refusals.has(id)) refusals.set(id, { id, reason: cleanText(text.slice(0, 2000)), cause });
  };
  for (const hook of ids.size > 0 ? retentionHooks : []) {
    try {
      const request = { tenantId, reason, emails: structuredClone(emails) };
      for (const veto of await untilAborted(signal, async () => hook.beforeDelete(request))) {
        if (!ids.has(veto.emailId)) throw new TypeError('it gave a veto for a message that it was not asked about');
        refuse(veto.emailId, `${hook.name} refused the deletion: ${veto.reason}`);
      }
    } catch (cause) {
      signal.throwIfAborted();
      for (const id of ids) refuse(id, `${hook.name} failed, so the message stays: ${messageOf(cause)}`, cause);
    }
  }
  return [...refusals.values()];
}
