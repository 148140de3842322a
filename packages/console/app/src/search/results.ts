import type { Hit, SearchPage } from '@mailkeep/core';
import { type UseQueryOptions, type UseQueryResult, useQuery } from '@tanstack/react-query';
import { api } from '../api';
import { queries } from '../data';
import type { Params } from '../route';
import { rankingOf, selectionOf } from './selection';

export const PAGE_SIZE = 50;
/** Browsers limit the height of an element. */
export const MAX_ROWS = 200_000;

/** The hits of one search, fetched a page at a time, from any place. */
export interface Results {
  key: string;
  first: UseQueryResult<SearchPage>;
  rows: number;
  pageQuery(page: number): UseQueryOptions<SearchPage>;
  hitAt(index: number): Promise<Hit | undefined>;
}

export function useResults(params: Params, isEnabled: boolean): Results {
  const request = { ...selectionOf(params), ...rankingOf(params), limit: PAGE_SIZE };
  const pageQuery = (page: number): UseQueryOptions<SearchPage> => ({
    queryKey: ['search', request, page],
    queryFn: ({ signal }) => api.get('/search', { query: { ...request, page: page + 1 }, signal }),
    staleTime: 60_000,
    gcTime: 60_000,
  });
  const first = useQuery({ ...pageQuery(0), enabled: isEnabled, staleTime: 0 });
  return {
    key: JSON.stringify(request),
    first,
    rows: Math.min(first.data?.total ?? 0, MAX_ROWS),
    pageQuery,
    async hitAt(index) {
      const page = await queries.fetchQuery(pageQuery(Math.floor(index / PAGE_SIZE)));
      return page.hits[index % PAGE_SIZE];
    },
  };
}
