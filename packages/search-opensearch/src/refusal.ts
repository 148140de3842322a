import { MailkeepError } from '@mailkeep/core';

export const NO_INDEX = 'index_not_found_exception';

export interface ServerError {
  type?: string;
  reason?: string;
  root_cause?: ServerError[];
  caused_by?: ServerError;
}

function causes(error: ServerError | undefined): string[] {
  if (!error?.type) return [];
  return [`${error.type}: ${error.reason}`, ...causes(error.root_cause?.[0]), ...causes(error.caused_by)];
}

/** The error for a request, or for one item of a bulk request, that the server did not carry out. */
export function refusal(place: string, status: number, error?: ServerError): MailkeepError {
  const detail = [...new Set(causes(error))].join('; ').slice(0, 1000);
  const say = (advice: string): string =>
    `OpenSearch at ${place}: ${advice} (${status} ${detail}`.trimEnd().concat(')');
  if (/too_many_(nested_)?clauses/.test(detail))
    return new MailkeepError('INVALID_QUERY', say('The query is too wide. Set maxClauses to its max_clause_count.'));
  if (error?.type === NO_INDEX)
    return new MailkeepError('UNAVAILABLE', say('The index was deleted. It will be rebuilt; try again.'));
  if (error?.type === 'cluster_block_exception' || error?.type === 'index_closed_exception')
    return new MailkeepError('UNAVAILABLE', say('The index is blocked or closed. Check its disk space and state.'));
  if (status === 401 || status === 403)
    return new MailkeepError('UNAVAILABLE', say('It refuses access. Check the credentials and their permissions.'));
  if (status === 413)
    return new MailkeepError(
      'TOO_LARGE',
      say('The request is past its http.max_content_length. Check maxRequestBytes.'),
    );
  if (status === 429 || status > 500) return new MailkeepError('UNAVAILABLE', say('It is busy or not ready.'));
  if (!detail) return new MailkeepError('UNAVAILABLE', say('The reply is not from OpenSearch. Check url.'));
  return new MailkeepError('SEARCH_FAILED', say('It refused.'));
}
