import type { ActorArchive, PageOptions } from '@mailkeep/core';
import { z } from 'zod';
import { invalid } from '../reply/errors.js';

export const keywordsShape = {
  keywords: z.string().optional().describe('A query in the search language'),
  query: z.string().optional().describe('Another name for keywords'),
};

export function textOf(keywords: string | undefined, query: string | undefined): string {
  if (keywords !== undefined && query !== undefined) throw invalid('query', 'Give keywords or query, not both.');
  return keywords ?? query ?? '';
}

/** What to ask the kernel for, and what the reply says. A cursor wins over a page number that a client leaves in. */
export function numbering(
  { limits }: ActorArchive,
  { page = 1, cursor, limit = Math.min(20, limits.maxPageSize) }: PageOptions & { page?: number },
): { asked: { page: number | undefined; limit: number }; shown: { page: number; limit: number } } {
  return { asked: { page: cursor ? undefined : page, limit }, shown: { page, limit } };
}
