import type { SearchFilters, SearchPage } from '@mailkeep/core';
import { type UseQueryResult, useIsFetching } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { count } from '../format';
import { Notice } from '../ui/states';

export type Filters = Omit<SearchFilters, 'folders'>;
export type Matches = Pick<SearchPage, 'total' | 'unindexed' | 'unextracted'>;

const MATCHES_KEY = ['matches'];

/** Addresses or extensions, as they are typed or pasted. */
export function listOf(text: string): string[] {
  return text.split(/[\s,;]+/).filter(Boolean);
}

export function countMatches(keywords: string, filters: Filters = {}): Promise<Matches> {
  return api.get('/search', { query: { ...filters, keywords, limit: 1, snippets: false } });
}

/** Counted once each time it is shown, since every search is audited. */
export function useMatches(query: string, filters?: Filters): UseQueryResult<Matches> {
  return useData([...MATCHES_KEY, query, filters], () => countMatches(query, filters), {
    staleTime: 'static',
    gcTime: 0,
  });
}

/** A step that says what it will affect waits for the count. */
export function useIsCounting(): boolean {
  return useIsFetching({ queryKey: MATCHES_KEY }) > 0;
}

/** Why a count may be too low. */
export function Gaps({ unindexed, unextracted }: Matches): ReactNode {
  if (unindexed + unextracted === 0) return null;
  return (
    <Notice tone="warning">
      The count may be too low.
      {unindexed > 0 && ` Not yet indexed: ${count(unindexed, 'message')}.`}
      {unextracted > 0 && ` Not yet searchable: the text of ${count(unextracted, 'attachment')}.`}
    </Notice>
  );
}
