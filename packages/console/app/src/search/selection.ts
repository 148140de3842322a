import type { SearchMode, SortOrder } from '@mailkeep/core';
import { go, type Params } from '../route';

/** What the address says to search for, as the API takes it. */
export interface Selection {
  keywords?: string;
  mailboxes?: string;
  folders?: string[];
  from?: string;
  to?: string;
  dateFrom?: string;
  dateTo?: string;
  hasAttachments?: boolean;
}

interface Ranking {
  sort?: SortOrder;
  mode?: SearchMode;
  typos?: boolean;
}

export const FILTERS = ['from', 'to', 'dateFrom', 'dateTo', 'files', 'typos'] as const;

export function selectionOf({ q, mailbox, folder, from, to, dateFrom, dateTo, files }: Params): Selection {
  const folders = folder ? [folder] : undefined;
  return {
    keywords: q,
    mailboxes: mailbox,
    folders,
    from,
    to,
    dateFrom,
    dateTo,
    hasAttachments: files ? true : undefined,
  };
}

/** The address has one `order`: a way to sort, or a mode that ranks by meaning. */
export function rankingOf({ order, typos, q }: Params): Ranking {
  const shared = { typos: typos ? true : undefined };
  if (order === 'semantic' || order === 'hybrid') return q ? { ...shared, mode: order } : shared;
  return { ...shared, sort: order === 'date_asc' || order === 'relevance' ? order : undefined };
}

/** Another search closes the open message. */
export function narrowed(params: Params, changes: Params): Params {
  return { ...params, id: undefined, at: undefined, ...changes };
}

export function refine(params: Params, changes: Params): void {
  go('search', narrowed(params, changes));
}
