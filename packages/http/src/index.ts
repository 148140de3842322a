import { type Origin, parseOptions } from '@mailkeep/core';
import { describeRoutes, type OpenApiDocument } from './openapi.js';
import type { HandlerOptions } from './options.js';
import { originOf, trustSchema } from './request/client-address.js';
import { GROUPS } from './routes/index.js';

export { type Connection, createHandler, type Handler } from './handler.js';
export type { HandlerOptions } from './options.js';
export type { Pages } from './pages.js';
export type { ErrorBody } from './reply/errors.js';
export type { IdentityProvider, Person } from './sign-in/identity-provider.js';
export type { OpenApiDocument };

/** The client's address and the correlation and trace ids of a request, for `archive.as` or `audit.record` in the host's own routes. */
export function requestOrigin(
  request: Request,
  { ip, trustProxy }: { ip?: string } & Pick<HandlerOptions, 'trustProxy'> = {},
): Origin {
  return originOf(request, ip, parseOptions(trustSchema, trustProxy, 'trustProxy'));
}

/** What `GET /openapi.json` gives, for a build step that has no server. */
export function openApiDocument({ basePath = '/api/v1' }: { basePath?: string } = {}): OpenApiDocument {
  return JSON.parse(JSON.stringify(describeRoutes(GROUPS, basePath)));
}
