import type { IndexHealth, SourceUsage, Status } from '@mailkeep/core';
import type { UseQueryResult } from '@tanstack/react-query';
import { api } from '../api';
import { useData } from '../data';

// Several cards share each of these, and so one request.

export function useStatus(): UseQueryResult<Status> {
  return useData(['dashboard', 'status'], () => api.get('/status'));
}

export function useUsage(): UseQueryResult<SourceUsage[]> {
  return useData(['dashboard', 'sources'], () => api.get('/dashboard/ingestion-sources'));
}

export function useIndexHealth(): UseQueryResult<IndexHealth> {
  return useData(['dashboard', 'index'], () => api.get('/dashboard/index-health'));
}
