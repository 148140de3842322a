import type { Provider } from '@mailkeep/core';
import type { UseQueryResult } from '@tanstack/react-query';
import { api } from '../api';
import { useData } from '../data';
import { useSession } from '../session';

/** None for somebody who may not create a source, since the server would not tell them. */
export function useProviders(): UseQueryResult<Provider[]> {
  const mayAsk = useSession().can('create:ingestion');
  return useData(['providers', mayAsk], async () => (mayAsk ? api.get('/providers') : []), { staleTime: 'static' });
}
