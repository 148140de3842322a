import type { AuditFilters } from '@mailkeep/core';
import type { Params } from '../route';

export const AUDIT = '/enterprise/audit-logs';

/** They have the same names in the address as in the API. */
export const FILTERS = [
  ...['actor', 'actionType', 'targetType', 'result', 'startDate', 'endDate'],
  ...['targetId', 'correlationId', 'traceId', 'archived'],
] as const;

export function filterParams(params: Params): Params {
  return Object.fromEntries(FILTERS.flatMap((name) => (params[name] ? [[name, params[name]]] : [])));
}

/** The server refuses a value that it does not know. */
export function filtersOf(params: Params): AuditFilters {
  const { archived, ...filters } = filterParams(params);
  return archived ? { ...filters, archived: archived === 'true' } : filters;
}
