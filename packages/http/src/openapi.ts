import { STATUS_CODES } from 'node:http';
import { z } from 'zod';
import manifest from '../package.json' with { type: 'json' };
import { isMedia, type Media, type Route } from './route.js';
import { errorSchema } from './schemas/common.js';
import { LOGIN_COOKIE } from './sign-in/cookies.js';

type Schema = z.core.JSONSchema.JSONSchema;
type Convert = (schema: z.ZodType) => Schema;

/** What `openApiDocument` gives, ready for `JSON.stringify`. Only its version is typed. */
export type OpenApiDocument = { openapi: string } & Record<string, unknown>;

const ERRORS = {
  400: 'Deletion is off, or a hold or a hook forbids it',
  401: 'No valid credentials',
  403: 'No permission',
  404: 'Missing, or not visible to this actor',
  409: 'A duplicate name or a wrong state',
  413: 'Too large',
  422: 'Invalid; errors names each field',
  429: 'Too many requests; see Retry-After',
  default: 'Any other error',
};

export function describeRoutes(groups: Record<string, readonly Route[]>, basePath: string): OpenApiDocument {
  const schemas: Record<string, unknown> = {};
  // Replies are described as input too, which leaves their objects open for the fields of later releases.
  const convert: Convert = (schema) => {
    const json = JSON.stringify(z.toJSONSchema(z.object({ schema }), { io: 'input' }));
    const { properties, $defs } = JSON.parse(json.replaceAll('"#/$defs/', '"#/components/schemas/'));
    Object.assign(schemas, $defs);
    return properties.schema;
  };
  const paths: Record<string, Record<string, unknown>> = {};
  for (const [tag, routes] of Object.entries(groups)) {
    for (const route of routes) {
      paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: operationOf(route, tag, convert) };
    }
  }
  const responses = Object.entries(ERRORS).map(([status, description]) => [
    `Error-${status}`,
    { description, content: contentOf(errorSchema, convert) },
  ]);
  return {
    openapi: '3.1.0',
    info: { title: 'Mailkeep', version: manifest.version, license: { name: 'MIT', identifier: 'MIT' } },
    servers: [{ url: basePath || '/' }],
    security: [{ bearer: [] }, { apiKey: [] }, { cookie: [] }],
    tags: Object.keys(groups).map((name) => ({ name })),
    paths,
    components: {
      schemas,
      responses: Object.fromEntries(responses),
      securitySchemes: {
        bearer: { type: 'http', scheme: 'bearer', description: 'A login token or an API key' },
        apiKey: { type: 'apiKey', in: 'header', name: 'X-API-KEY' },
        cookie: { type: 'apiKey', in: 'cookie', name: LOGIN_COOKIE },
      },
    },
  };
}

function operationOf(route: Route, tag: string, convert: Convert): object {
  const { name, summary, access, path, query, body, reply } = route;
  const { properties = {}, required = [] } = query ? convert(query) : {};
  const parameters = [
    ...[...path.matchAll(/\{(\w+)\}/g)].map(([, param]) => {
      return { name: param, in: 'path', required: true, schema: { type: 'string', minLength: 1 } };
    }),
    ...Object.entries(properties).map(([param, schema]) => {
      const { description } = schema as Schema;
      return { name: param, in: 'query', required: required.includes(param), description, schema };
    }),
  ];
  const withOthers = (content: object | undefined): object | undefined =>
    content && { ...content, ...contentOf({ media: route.alsoAs ?? [] }, convert) };
  const successes = route.status.map((status) => [
    status,
    { description: STATUS_CODES[status], content: reply && withOthers(contentOf(reply, convert)) },
  ]);
  const errors = Object.keys(ERRORS)
    .filter((status) => status !== '400' || route.method !== 'GET')
    .filter((status) => status !== '413' || body)
    .map((status) => [status, { $ref: `#/components/responses/Error-${status}` }]);
  return {
    operationId: name,
    summary,
    tags: [tag],
    'x-permission': access,
    ...(access === 'public' ? { security: [] } : access !== 'signed-in' && { description: `Needs \`${access}\`.` }),
    parameters,
    requestBody: body && { required: true, content: contentOf(body, convert) },
    responses: Object.fromEntries([...successes, ...errors]),
  };
}

function contentOf(body: z.ZodType | Media<unknown>, convert: Convert): object | undefined {
  if (!isMedia(body)) return { 'application/json': { schema: convert(body) } };
  const { media, schema = { type: 'string', format: 'binary' } } = body;
  const entries = media.map((type) => [type, /^text\/|json$/.test(type) ? {} : { schema }]);
  return media.length > 0 ? Object.fromEntries(entries) : undefined;
}
