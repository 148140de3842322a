import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import { taskShape } from '../archive/progress.js';
import type { AuditRecord } from '../contracts/records.js';
import { notePurge } from '../deletion/pending.js';
import { purgeSoon } from '../deletion/purge.js';
import { invalidField } from '../errors.js';
import { addressField } from '../fields.js';
import { getById } from '../ids.js';
import { parseOptions } from '../parse-options.js';
import { cleanText } from '../text.js';
import { commitmentsOf } from './commitment.js';
import { AUDIT_LOG } from './entry.js';
import { auditPages, headId } from './pages.js';
import { heldEntries } from './protected.js';
import { type Part, redact, redactionKey } from './redaction.js';
import { detailsOf } from './to-entry.js';

/** Whose personal fields `audit.erase` removes from the log. For a person's mail, see `retention.erase`. */
export interface ActorErasure {
  /** Its `actorIdentifier`. A user's id also covers its API keys. */
  actor: string;
  /** Its address, where the archive does not know it: as for a host's own user, or one that is deleted. */
  email?: string;
  signal?: AbortSignal;
}

/** What `audit.erase` did, counted in audit entries. */
export interface ActorErasureResult {
  erased: number;
  /** About mail under hold. Erase again once that is lifted. */
  kept: number;
}

/** Checks what `audit.erase` takes, apart from `signal`. */
export const actorErasureSchema = z.strictObject({
  actor: z.string().overwrite(cleanText).min(1).max(600),
  email: addressField.optional(),
});

/** Also within a longer text, such as the query `from:pat@example.com`. */
function addressesIn(json: string): string[] {
  return json.includes('@')
    ? json
        .toLowerCase()
        .split(/\\[nrt]|[\s"\\<>():,;]/)
        .filter((word) => word.includes('@'))
    : [];
}

async function formerAddresses(scope: Scope, targetId: string): Promise<string[]> {
  const found: string[] = [];
  for await (const page of auditPages(scope, {
    where: { targetType: 'User', targetId, actionType: ['CREATE', 'UPDATE', 'DELETE', 'SETUP'] },
  })) {
    for (const { email, changes } of page.map(detailsOf))
      found.push(...addressesIn(JSON.stringify([email, Object(changes).email])));
  }
  return found;
}

/** Removes the actor's name and IP address from its entries, and the details of those that describe the person. */
export async function eraseActor(scope: Scope, request: ActorErasure): Promise<ActorErasureResult> {
  const { actor, email } = parseOptions(actorErasureSchema.extend({ signal: taskShape.signal }), request, 'erasure');
  if (actor.startsWith('system:')) throw invalidField('actor', 'This actor is no person.');
  const user = await scope.read(({ users }) => getById(users, actor));
  const key = await redactionKey(scope);
  const addresses = new Set([actor.toLowerCase(), email, user?.email, ...(await formerAddresses(scope, actor))]);
  const partsOf = (record: AuditRecord): Part[] => {
    const { actorIdentifier: name, targetType, targetId, details } = record;
    const isAbout = targetType === 'User' && targetId === actor;
    const isBy = name === actor || (name.startsWith('api-key:') && name.endsWith(`@${actor}`));
    const isNamed = details.includes(JSON.stringify(actor)) || addressesIn(details).some((each) => addresses.has(each));
    // A failed login has the person's address and IP address, under the archive's own name.
    const isOwnLogin = name === 'system:login' && (isAbout || isNamed);
    const describes = isAbout || isOwnLogin || (isNamed && (isBy || ['ApiKey', AUDIT_LOG].includes(targetType)));
    return [
      ...(isBy || isOwnLogin ? ['actor' as const] : []),
      ...(describes && commitmentsOf(record).size === 0 ? ['details' as const] : []),
    ];
  };

  const result = { erased: 0, kept: 0 };
  for await (const page of auditPages(scope, { where: { upTo: await headId(scope) } })) {
    scope.signal.throwIfAborted();
    const ids = page.filter((record) => partsOf(record).some((part) => !record.redaction?.[part])).map(({ id }) => id);
    if (ids.length === 0) continue;
    const { erased, kept } = await scope.write(async (repositories) => {
      const records = (await repositories.audit.get(ids)).sort((a, b) => a.id - b.id);
      const held = await heldEntries(repositories, records);
      const wanted = records.filter(({ id }) => !held.has(id)).map((record) => ({ record, parts: partsOf(record) }));
      await notePurge(repositories);
      return { erased: await redact(scope, repositories, wanted, { reason: 'Erasure' }, key), kept: held.size };
    });
    result.erased += erased;
    result.kept += kept;
  }
  if (result.erased > 0) await purgeSoon(scope);
  return result;
}
