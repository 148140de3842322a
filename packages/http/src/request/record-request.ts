import { type Actor, isMailkeepError } from '@mailkeep/core';
import type { Exchange } from '../route.js';

const ACTIONS: Record<string, string> = { POST: 'CREATE', PUT: 'UPDATE', PATCH: 'UPDATE', DELETE: 'DELETE' };

/** How far a request got. */
export interface Trace {
  startedAt: number;
  actor?: Actor;
  tenantId?: string;
  error?: unknown;
}

/** The query is left out, since it may hold a sign-in's code. A request past the rate limit is, or anybody could fill the chain. */
export async function recordRequest(
  { root, request, url, origin, settings }: Exchange,
  trace: Trace,
  status: number,
): Promise<void> {
  if (status === 429) return;
  const { startedAt, actor, tenantId = settings.tenantId, error } = trace;
  const { method } = request;
  const path = url.pathname.slice(0, 500);
  const isUnexpected = status >= 500;
  const cause = {
    code: isMailkeepError(error) ? error.code : 'INTERNAL',
    message: String(Object(error).message).slice(0, 1000),
  };
  await root
    .tenant(tenantId)
    .audit.record({
      actionType: ACTIONS[method] ?? 'READ',
      targetType: 'HttpRequest',
      targetId: path,
      result: status < 400 ? 'success' : status === 401 || status === 403 ? 'denied' : 'failure',
      severity: isUnexpected ? 'critical' : undefined,
      details: {
        method,
        path,
        status,
        durationMs: Math.round(performance.now() - startedAt),
        error: isUnexpected ? cause : undefined,
      },
      actor: actor ? (actor.auditName ?? actor.id) : 'system:anonymous',
      origin,
    })
    .catch(
      (failure: unknown) =>
        isMailkeepError(failure, 'CLOSED') || root.reportError(failure, 'Could not record a request'),
    );
}
