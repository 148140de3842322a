import type { Case, Hold } from '@mailkeep/core';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { Badge } from '../ui/states';

export const HOLDS = '/enterprise/legal-holds/holds';
export const CASES = '/enterprise/legal-holds/cases';

export function useCases(): UseQueryResult<Case[]> {
  return useData(['holds', 'cases'], () => api.get(CASES));
}

/** A host may give a hold its own id of a matter, which has no name here. */
export function caseName(cases: Case[] | undefined, { caseId }: Hold): string | null {
  return cases ? (cases.find(({ id }) => id === caseId)?.name ?? caseId) : null;
}

export function HoldState({ hold }: { hold: Hold }): ReactNode {
  if (!hold.isActive) return <Badge>Inactive</Badge>;
  return hold.isPending ? <Badge tone="warning">Active, linking</Badge> : <Badge tone="good">Active</Badge>;
}
