import { MailkeepError } from '@mailkeep/core';
import type { Exchange } from '../route.js';
import { tokenOf } from './credentials.js';

/**
 * Refuses a change that a page of another origin makes a browser send. It guards the host's cookies as well as the
 * archive's. A request with neither header does not come from a browser.
 */
export function refuseCrossSite({ request, url, settings }: Exchange): void {
  if (request.method === 'GET' || request.method === 'HEAD' || tokenOf(request) !== undefined) return;
  const origin = request.headers.get('origin');
  const site = request.headers.get('sec-fetch-site');
  if (origin !== null && settings.trustedOrigins.includes(origin)) return;
  const isOwnHost =
    origin === null || (URL.canParse(origin) && new URL(origin).host === (request.headers.get('host') ?? url.host));
  if (site === null ? isOwnHost : site === 'same-origin' || site === 'none') return;
  throw new MailkeepError(
    'FORBIDDEN',
    'The request comes from another site. The option trustedOrigins can allow that.',
  );
}
