import type { RetentionPolicy } from '@mailkeep/core';
import type { UseQueryResult } from '@tanstack/react-query';
import { api } from '../api';
import { useData } from '../data';
import { RETENTION } from './tab';

export function usePolicies(): UseQueryResult<RetentionPolicy[]> {
  return useData(['retention', 'policies'], () => api.get(`${RETENTION}/policies`));
}

export function useSources(): UseQueryResult<{ id: string; name: string }[]> {
  return useData<{ id: string; name: string }[]>(['retention', 'sources'], () => api.get('/ingestion-sources'));
}
