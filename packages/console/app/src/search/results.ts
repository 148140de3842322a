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
  /** The hit that the list shows there. */
  hitAt(index: number): Promise<Hit | undefined>;
  /** Where a hit is now. New mail may have moved it from where it was. */
  placeOf(id: string, was: number): number;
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
    placeOf(id, was) {
      const page = Math.floor(was / PAGE_SIZE);
      const found = queries.getQueryData<SearchPage>(pageQuery(page).queryKey)?.hits.findIndex((hit) => hit.id === id);
      return found === undefined || found < 0 ? was : page * PAGE_SIZE + found;
    },
    async hitAt(index) {
      const page = await queries.ensureQueryData(pageQuery(Math.floor(index / PAGE_SIZE)));
      return page.hits[index % PAGE_SIZE];
    },
  };
}
