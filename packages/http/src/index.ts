import { describeRoutes, type OpenApiDocument } from './openapi.js';
import { GROUPS } from './routes/index.js';

export { type Connection, createHandler, type Handler } from './handler.js';
export type { HandlerOptions } from './options.js';
export type { ErrorBody } from './reply/errors.js';
export type { IdentityProvider, Person } from './sign-in/identity-provider.js';
export type { OpenApiDocument };

/** What `GET /openapi.json` gives, for a build step that has no server. */
export function openApiDocument({ basePath = '/api/v1' }: { basePath?: string } = {}): OpenApiDocument {
  return JSON.parse(JSON.stringify(describeRoutes(GROUPS, basePath)));
}
