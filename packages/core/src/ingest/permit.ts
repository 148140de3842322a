import { v7 as uuidv7 } from 'uuid';
import { forbidden, hidden } from '../access/denial.js';
import { passes } from '../access/mail.js';
import { permissionsOf } from '../access/resolve.js';
import type { Scope } from '../archive/kernel.js';
import type { Actor } from '../contracts/policy.js';
import { directSourceId, knownDirectSourceId } from '../sources/direct.js';
import { mayDo, requireSource, toSource } from '../sources/source.js';
import { newRecord } from './plan.js';
import type { Sighting } from './sightings.js';

/**
 * The source in which an actor may archive this message: the one it names, else the tenant's direct source, else a
 * direct source of its own.
 */
export async function permittedSourceId(
  scope: Scope,
  caller: Actor,
  sighting: Sighting,
  chosenId: string | undefined,
): Promise<string> {
  if (chosenId !== undefined) {
    const source = await scope.read(async (r) => toSource(scope, r, await requireSource(r, chosenId)));
    if (passes(scope.permissions.filter('create'), newRecord(uuidv7(), chosenId, sighting))) return chosenId;
    throw mayDo(scope, 'read', source) ? forbidden('create:archive') : hidden('create:archive', 'source', chosenId);
  }
  for (const userId of [null, caller.id]) {
    const knownId = await knownDirectSourceId(scope, userId);
    const id = knownId ?? uuidv7();
    const permissions = await permissionsOf(scope, caller, knownId ? [] : [{ id, userId }]);
    if (passes(permissions.filter('create'), newRecord(uuidv7(), id, sighting))) return directSourceId(scope, userId);
  }
  throw forbidden('create:archive', null, 'The permission create:archive does not cover this message in this mailbox.');
}
