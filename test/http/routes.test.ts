// Walks the OpenAPI document, which is made from the route table, so a new route is covered without a change here.
import { files } from '@mailkeep/connector-files';
import { openApiDocument } from '@mailkeep/http';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { z } from 'zod';
import { auditOf, open } from '../support/archive.js';
import { mail } from '../support/mail.js';
import { actorInHeader, bare, expectError, formWith, headerFor } from './support.js';
import { connector, OPTIONS, populate } from './world.js';

const document = openApiDocument();
const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({ ...operation, path, method: method.toUpperCase() })),
);
const guarded = operations.filter((operation) => operation['x-permission'] !== 'public');
const SUBJECTS = ['archive', 'ingestion', 'settings', 'users', 'roles', 'dashboard', 'audit'];

/** Values that a schema cannot tell, by the name of the field. */
const HINTS = {
  provider: 'scripted',
  email: 'new@example.com',
  keywords: 'invoice',
  mailbox: 'local',
  redirectUri: 'https://app.example.com/back',
  eventTimestamp: '2020-01-01',
};

function sample(given, ids, name = '') {
  const schema = given.$ref ? document.components.schemas[given.$ref.split('/').at(-1)] : given;
  const hint = HINTS[name] ?? ids[name.replace(/Id$/, '')];
  if (hint !== undefined) return hint;
  if (schema.anyOf) return sample(schema.anyOf[0], ids);
  if (schema.enum || 'const' in schema) return schema.const ?? schema.enum[0];
  if (schema.type === 'object') {
    const wanted = Object.entries(schema.properties ?? {}).filter(
      ([key]) => schema.required?.includes(key) || key in HINTS || key === 'name',
    );
    return Object.fromEntries(wanted.map(([key, property]) => [key, sample(property, ids, key)]));
  }
  if (schema.format === 'date-time') return '2020-01-01T00:00:00Z';
  return { array: [], integer: Math.max(1, schema.minimum ?? 1), boolean: true }[schema.type] ?? 'sample text';
}

function validBody({ requestBody }, ids) {
  const [type, { schema } = {}] = Object.entries(requestBody?.content ?? {})[0] ?? [];
  if (type === 'multipart/form-data') return { body: formWith(mail('a'), 'a.eml') };
  return type && { type, body: type === 'application/json' ? JSON.stringify(sample(schema, ids)) : mail('a') };
}

/** The path with every choice of ids. An attachment and an audit entry have numbers. */
function pathsOf(path, ids) {
  if (!path.includes('{')) return [path];
  const choices = ['{attachmentId}', '{number}'].includes(path.match(/\{\w+\}/)[0]) ? ['1'] : Object.values(ids);
  return choices.flatMap((id) => pathsOf(path.replace(/\{\w+\}/, id), ids));
}

/** Everything but this permission. A run is also open to whoever may start it. */
function allBut(permission, path) {
  const [action, subject] = permission.split(':');
  if (subject === 'all') return [{ action: 'manage', subject: SUBJECTS }];
  return [
    { action: 'manage', subject: 'all' },
    { action: path.startsWith('/runs/') ? [action, 'sync'] : action, subject, inverted: true },
  ];
}

/** The document leaves objects open, but today's replies must have no field that it does not name. */
function closed(schema) {
  if (schema === null || typeof schema !== 'object') return schema;
  if (Array.isArray(schema)) return schema.map(closed);
  if (schema.$ref) return closed(document.components.schemas[schema.$ref.split('/').at(-1)]);
  const copy = Object.fromEntries(Object.entries(schema).map(([key, value]) => [key, closed(value)]));
  return schema.type === 'object' && schema.properties ? { additionalProperties: false, ...copy } : copy;
}

let archive;
let store;
let site;
const cleanUps = [];
beforeAll(async () => {
  const options = { connectors: [files(), connector()], ...OPTIONS };
  ({ archive, store } = await open(options, { later: (cleanUp) => cleanUps.unshift(cleanUp) }));
  site = bare(archive, { authenticate: actorInHeader, rateLimit: false });
  await populate(archive.tenant('stranger'));
});
afterAll(async () => {
  for (const cleanUp of cleanUps) await cleanUp();
});

it('has only these public routes', () => {
  expect(operations.filter((operation) => !guarded.includes(operation)).map(({ path }) => path)).toEqual([
    ...['/health', '/openapi.json', '/auth/status', '/auth/setup', '/auth/login', '/auth/one-time', '/auth/providers'],
    ...['/auth/providers/{provider}/login', '/auth/providers/{provider}/callback'],
  ]);
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
});

describe.each(guarded)('$method $path', (operation) => {
  const { method, path, operationId: tenantId, 'x-permission': permission } = operation;
  let ids;
  beforeAll(async () => {
    ids = await populate(archive.tenant(tenantId));
  });
  const send = (filled, actor, { type, body } = validBody(operation, ids) ?? {}) => {
    const headers = { ...(actor && headerFor(actor)), ...(type && { 'content-type': type }) };
    const url = new URL(site.baseUrl + filled);
    for (const { name, schema, required, in: place } of operation.parameters ?? []) {
      if (required && place === 'query') url.searchParams.set(name, sample(schema, ids, name));
    }
    return site.fetch(url, { method, headers, body });
  };

  it('refuses a request without credentials', async () => {
    await expectError(await send(pathsOf(path, ids)[0]), 401, 'UNAUTHENTICATED');
  });

  it.runIf(permission !== 'signed-in')(`refuses an actor without ${permission}, on record`, async () => {
    const actor = { id: 'limited', tenantId, rules: allBut(permission, path) };
    const before = (await auditOf(store, tenantId)).length;
    const paths = pathsOf(path, ids);
    for (const filled of paths) await expectError(await send(filled, actor), 403, 'FORBIDDEN');
    // Invalid input tells it nothing either.
    await expectError(
      await send(`${paths[0]}?unknown=1`, actor, { body: method === 'GET' ? undefined : '{' }),
      403,
      'FORBIDDEN',
    );
    const added = (await auditOf(store, tenantId)).slice(before);
    expect(added.map(({ result }) => result)).toEqual(Array(paths.length + 1).fill('denied'));
  });

  it("gives another tenant's super admin nothing of this one", async () => {
    const before = await auditOf(store, tenantId);
    for (const filled of pathsOf(path, ids)) {
      const response = await send(filled, { id: ids.user, tenantId: 'stranger', roles: ['super-admin'] });
      if (filled !== path && !path.includes('{number}')) await expectError(response, 404, 'NOT_FOUND');
      else {
        const text = await response.text();
        expect(Object.values(ids).filter((id) => id !== ids.user && response.ok && text.includes(id))).toEqual([]);
      }
    }
    expect(await auditOf(store, tenantId)).toEqual(before);
  });

  // Without this, the refusals above could be those of a request that never works.
  it("answers the tenant's own super admin, as the document says", async () => {
    const found = [];
    for (const filled of pathsOf(path, ids)) {
      const response = await send(filled, { id: ids.user, tenantId, roles: ['super-admin'] });
      const schema = response.ok && operation.responses[response.status].content?.['application/json']?.schema;
      const text = await response.text();
      if (schema) expect(z.fromJSONSchema(closed(schema)).safeParse(JSON.parse(text)).error).toBeUndefined();
      if (response.status !== 404) found.push(response.ok || text);
    }
    // These need a state that the tenant is not in.
    const refusal = {
      logOut: 'no login',
      changePassword: 'is wrong',
      updateProfile: 'Only a super admin',
      beginConsent: 'OAuth',
      finishConsent: 'OAuth',
      cancelSource: 'no run',
      deleteSource: 'has mail',
      findSimilarEmails: 'not set up',
      deleteHold: 'is active',
    };
    expect(found).toContainEqual(tenantId in refusal ? expect.stringContaining(refusal[tenantId]) : true);
  });
});
