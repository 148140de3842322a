import { connectorSuite } from '@mailkeep/testkit';
import { expect, it, onTestFinished } from 'vitest';
import { endpointsOf } from './endpoints.js';
import { graph } from './index.js';
import { checkSchema, refuse, startDouble, TENANT } from './testing/double.js';

connectorSuite(
  'graph',
  async (messages) => {
    const double = await startDouble();
    const add = async (more: typeof messages) => {
      for (const { folder, raw } of more) double.mailbox.add(folder, raw);
    };
    await add(messages);
    const connector = graph(double.options);
    return {
      ...{ connector, add, settings: TENANT, badSettings: [{ ...TENANT, clientSecret: 'wrong' }] },
      close: () => Promise.resolve(connector.close?.()).then(double.close),
    };
  },
  { exactBytes: false },
);

it("holds requests and replies to Microsoft's schema", ({ skip }) => {
  if (!checkSchema) skip('MAILKEEP_TEST_DATA is not set, so the double is not checked against the schema');
  expect(checkSchema(['me', 'folders'], [])).toEqual(['no path me/folders']);
  expect(checkSchema(['me', 'mailFolders'], ['wellKnownName'], { value: [{ id: 'a', isHidden: 1 }] })).toEqual([
    'no graph.mailFolder.wellKnownName',
    'bad graph.mailFolder.isHidden',
  ]);
});

it.each([
  [{ tenantId: 'other.example' }, undefined, /tenant is unknown/],
  [{ clientId: 'other' }, undefined, /check clientId/],
  [{ clientSecret: 'wrong' }, undefined, /secret is wrong/],
  [{}, '/users?', /permission User\.Read\.All/],
  [{}, '/mailFolders', /permission Mail\.Read/],
])('names the cause when a test fails: %o %s', async (changes, denied, cause) => {
  const double = await startDouble();
  const connector = graph(double.options);
  onTestFinished(() => Promise.resolve(connector.close?.()).then(double.close));
  double.intercept = (url: string) => denied && url.includes(denied) && refuse(403, 'ErrorAccessDenied');
  const context = {
    provider: 'microsoft_365',
    signal: new AbortController().signal,
    limits: { maxMessageBytes: 1, maxZipDepth: 1 },
  };
  await expect(connector.test({ ...context, settings: { ...TENANT, ...changes } })).rejects.toThrow(cause);
  expect(double.requests.join()).not.toContain('messages');
});

it('refuses wrong options and settings', () => {
  expect(() => graph({ graphUrl: 'ftp://example.com' })).toThrow(/graphUrl/);
  for (const changes of [{ tenantId: '../x' }, { clientSecret: undefined }, { refreshToken: 'x' }, { graphUrl: 'x' }])
    expect(graph().settings.safeParse({ ...TENANT, ...changes }).success).toBe(false);
});

it('builds the endpoints and the scope from the cloud', () => {
  expect(endpointsOf({}, { ...TENANT, cloud: 'dod' })).toMatchObject({
    tokenUrl: 'https://login.microsoftonline.us/example.com/oauth2/v2.0/token',
    scope: 'https://dod-graph.microsoft.us/.default',
    apiUrl: 'https://dod-graph.microsoft.us/v1.0',
  });
});
