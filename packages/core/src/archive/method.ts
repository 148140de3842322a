import type { Origin } from '../access/actor.js';
import { demand } from '../access/authorize.js';
import { Denial } from '../access/denial.js';
import { permissionsOf } from '../access/resolve.js';
import { recordShared } from '../audit/shared.js';
import type { Actor, Permission } from '../contracts/policy.js';
import { isMailkeepError } from '../errors.js';
import { isId } from '../ids.js';
import { type Kernel, type Scope, scopeOf } from './kernel.js';

/**
 * Makes a method of a kernel function. `action` completes "Could not …". The caller needs `permission` on something of
 * its kind, and `work` checks the very thing. A `signal` among the method's options ends the call.
 */
export type Method = <Args extends unknown[], T>(
  action: string,
  permission: Permission | null,
  work: (scope: Scope, ...args: Args) => Promise<T>,
) => (...args: Args) => Promise<T>;

/** Without `caller`, the methods are the host's. */
export function methodsFor(kernel: Kernel, tenantId: string, caller?: Actor, origin: Origin = {}): Method {
  const name = caller ? (caller.auditName ?? caller.id) : 'system:host';
  return (action, permission, work) =>
    (...args) => {
      const { signal } = Object(args.at(-1)) as { signal?: unknown };
      const run = async (inner: AbortSignal): Promise<Awaited<ReturnType<typeof work>>> => {
        const scope: Scope = { ...scopeOf(kernel, tenantId, name, inner), caller, origin };
        try {
          if (caller) scope.permissions = await permissionsOf(scope, caller).catch(asDenial);
          if (permission) demand(scope, permission, isId(args[0]) ? args[0] : null);
          return await work(scope, ...args);
        } catch (error) {
          if (error instanceof Denial) {
            const event = error.event();
            await recordShared(scope, { ...event, details: { ...event.details, operation: action } });
          }
          throw error;
        }
      };
      const outer = signal instanceof AbortSignal ? signal : undefined;
      return kernel.telemetry.span(action, { tenantId }, () => kernel.lifecycle.run(action, outer, run));
    };
}

/** An actor that has no rights at all, for a reason that the error gives. */
function asDenial(error: unknown): never {
  if (!isMailkeepError(error, 'FORBIDDEN')) throw error;
  const details = { refusal: error.message };
  throw new Denial(error, { actionType: 'READ', targetType: 'Role', targetId: null, details });
}
