import { type Scope, scopeOf, tenantIds } from '../archive/kernel.js';
import { putKey, storedKey, systemScope } from './keyring.js';

/** Wraps every data key anew, with the present secret or wrapper. No mail is rewritten. */
export async function rotateSecret(scope: Scope): Promise<{ tenants: number }> {
  const rotated = new Set<string>();
  const rotateTenants = async (): Promise<void> => {
    for (const id of await tenantIds(scope.store)) {
      scope.signal.throwIfAborted();
      if (!rotated.has(id) && (await rewrap(scopeOf(scope, id, scope.actor, scope.signal)))) rotated.add(id);
    }
  };
  await rotateTenants();
  // Only now: until every key is done, a start without the previous secret must fail.
  await rewrap(systemScope(scope));
  // Another process may have made a key with the old secret meanwhile. From here on it cannot.
  await rotateTenants();
  return { tenants: rotated.size };
}

async function rewrap(scope: Scope): Promise<boolean> {
  const { keys, tenantId } = scope;
  const before = await scope.read(storedKey);
  if (!before || 'destroyedAt' in before) return false;
  const value = await keys.wrap(await keys.unwrap(before, tenantId), tenantId);
  return scope.write(async (repositories) => {
    // A key that was destroyed meanwhile stays so.
    if ('destroyedAt' in ((await storedKey(repositories)) ?? {})) return false;
    await putKey(scope, repositories, 'UPDATE', value);
    return true;
  });
}
