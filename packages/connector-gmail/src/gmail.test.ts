import { connectorSuite } from '@mailkeep/testkit';
import { expect, it, onTestFinished } from 'vitest';
import { gmail } from './index.js';
import { pace } from './pace.js';
import { discoveryFaults, hasDiscovery } from './testing/discovery.js';
import { ADMIN, CLIENT, KEY, refusal, startGoogle } from './testing/double.js';

connectorSuite('gmail', async (messages) => {
  const google = await startGoogle();
  const add = async (more) => {
    for (const { raw, folder } of more) google.admin.add(raw, [folder, 'UNREAD']);
  };
  await add(messages);
  return {
    connector: gmail(google.options),
    settings: google.settings,
    badSettings: [{ ...CLIENT, refreshToken: 'revoked' }],
    add,
    snapshot: async () => JSON.stringify([...google.admin.messages]),
    close: google.close,
  };
});

async function connect() {
  const google = await startGoogle();
  const connector = gmail(google.options);
  onTestFinished(() => connector.close().then(google.close));
  const context = (changes = {}) => ({
    settings: connector.settings.parse({ ...google.settings, ...changes }),
    signal: new AbortController().signal,
    limits: { maxMessageBytes: 1000 },
  });
  return { google, connector, context, test: (changes) => connector.test(context(changes)) };
}

it('takes the key parsed or with a BOM, and tests without fetching mail', async () => {
  const { google, test } = await connect();
  await test({ serviceAccountKeyJson: KEY });
  google.admin.hasGmail = false;
  await test({ serviceAccountKeyJson: `\uFEFF${JSON.stringify(KEY)}` });
  expect(google.requests.join()).not.toContain('/messages');
});

it('names why a test fails', async () => {
  const { google, test } = await connect();
  google.addUser('pat@example.com');
  await expect(test({ serviceAccountKeyJson: '{' })).rejects.toThrow('not the JSON key file');
  await expect(test({ serviceAccountKeyJson: { ...KEY, client_email: 'x' } })).rejects.toThrow('does not accept');
  await expect(test({ impersonatedAdminEmail: 'no@example.com' })).rejects.toThrow('knows no user no@example.com');
  await expect(test({ impersonatedAdminEmail: 'pat@example.com' })).rejects.toThrow('must be an administrator');
  for (const scope of [...google.scopes]) {
    google.scopes.delete(scope);
    await expect(test()).rejects.toThrow(`1234 needs domain-wide delegation for the scope ${scope}`);
  }
});

it('refuses bad options, mixed settings and an endpoint among the settings', async () => {
  const { google, context } = await connect();
  expect(() => gmail({ ...google.options, concurrency: 0 })).toThrow('concurrency');
  expect(() => context(CLIENT)).toThrow('does not go with');
  expect(() => context({ tokenUrl: google.options.tokenUrl })).toThrow('tokenUrl');
});

it('waits as a header or the message asks', async () => {
  const { google, connector, context } = await connect();
  google.inject(/profile/, () => [...refusal(429, 'rateLimitExceeded'), { 'retry-after': '70' }]);
  google.inject(/profile/, () => refusal(403, 'userRateLimitExceeded', 'Retry after 2999-01-01T00:00:00.000Z'));
  const waits = [];
  const wait = async (ms) => void waits.push(ms);
  const reading = { ...context(), wait, mailbox: { address: ADMIN }, cursor: null, retry: [] };
  for await (const item of connector.read(reading)) expect(item.kind).not.toBe('failed');
  expect(waits).toEqual([70_000, 86_400_000]);
});

it('allows a burst, but no more than the budget in any minute', () => {
  expect([0, 10, 20, 20, 20, 200_000].map(pace(2))).toEqual([0, 0, 59_980, 59_990, 119_980, 0]);
});

it('holds the double to the discovery files', ({ skip }) => {
  if (!hasDiscovery) skip('MAILKEEP_TEST_DATA is not set, so no exchange was checked against the discovery files');
  const url = new URL('http://127.0.0.1/gmail/v1/users/me/history?historyTypes=messagesAdded');
  expect(discoveryFaults(url, 200, { historyId: 1, other: '' })).toHaveLength(3);
});
