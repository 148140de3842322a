import { ApiError } from '@mailkeep/http/client';
import {
  MutationCache,
  QueryCache,
  QueryClient,
  type UseMutationResult,
  type UseQueryOptions,
  type UseQueryResult,
  useMutation,
  useQuery,
} from '@tanstack/react-query';

export const SESSION_KEY = ['session'];

function noticeSignOut(error: Error): void {
  const wasSignedIn = queries.getQueryData(SESSION_KEY);
  if (wasSignedIn && error instanceof ApiError && error.statusCode === 401)
    void queries.invalidateQueries({ queryKey: SESSION_KEY });
}

/** Holds replies in memory only. Every read is audited, so nothing is fetched again just because a window got focus. */
export const queries: QueryClient = new QueryClient({
  queryCache: new QueryCache({ onError: noticeSignOut }),
  mutationCache: new MutationCache({ onError: noticeSignOut }),
  defaultOptions: {
    queries: { retry: false, refetchOnWindowFocus: false, refetchOnReconnect: false, networkMode: 'always' },
    mutations: { networkMode: 'always' },
  },
});

export function useData<T>(
  key: readonly unknown[],
  load: (signal: AbortSignal) => Promise<T>,
  options: Omit<UseQueryOptions<T>, 'queryKey' | 'queryFn'> = {},
): UseQueryResult<T> {
  return useQuery({ queryKey: key, queryFn: ({ signal }) => load(signal), ...options });
}

/** A change. Whatever is on the screen is read anew afterwards, also after a failure. */
export function useAction<Input = void, Output = unknown>(
  change: (input: Input) => Promise<Output>,
): UseMutationResult<Output, Error, Input> {
  return useMutation({ mutationFn: change, onSettled: () => void queries.invalidateQueries() });
}
