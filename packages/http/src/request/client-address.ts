import { isIP } from 'node:net';
import type { Origin } from '@mailkeep/core';
import proxyAddr from 'proxy-addr';
import { z } from 'zod';

/** Whether the hop at this address, counted from the server, is one of the host's proxies. */
export type Trust = (address: string, hop: number) => boolean;

export const trustSchema: z.ZodType<Trust> = z
  .union([z.boolean(), z.int().min(0), z.array(z.string())])
  .default(false)
  .transform((trusted, context): Trust => {
    if (!Array.isArray(trusted)) return (_address, hop) => hop < Number(trusted);
    try {
      return proxyAddr.compile(trusted);
    } catch {
      context.addIssue('Expected IP addresses or ranges');
      return z.NEVER;
    }
  });

function clientAddress(request: Request, peer: string | undefined, trust: Trust): string | undefined {
  const forwarded = request.headers.get('x-forwarded-for')?.split(',').reverse() ?? [];
  const hops = [peer ?? '', ...forwarded].map(bareAddress);
  const client = hops.find((address, hop) => hop === hops.length - 1 || !trust(address, hop));
  return [client, hops[0]].find((address) => isIP(address ?? ''));
}

/** Some proxies add the port, and a server that listens on IPv6 sees IPv4 addresses in a mapped form. */
function bareAddress(text: string): string {
  return text.trim().replace(/^\[(.+)\](?::\d+)?$|^(?:::ffff:)?([\d.]+)(?::\d+)?$/i, '$1$2');
}

export function originOf(request: Request, peer: string | undefined, trust: Trust): Origin {
  const { headers } = request;
  return {
    ip: clientAddress(request, peer, trust),
    correlationId: headers.get('x-correlation-id') ?? headers.get('x-request-id') ?? undefined,
    traceId: /^[0-9a-f]{2}-([0-9a-f]{32})-/.exec(headers.get('traceparent') ?? '')?.[1],
  };
}
