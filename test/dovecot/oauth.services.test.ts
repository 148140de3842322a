import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { imap } from '@mailkeep/connector-imap';
import { pop3 } from '@mailkeep/connector-pop3';
import { expect, it, onTestFinished } from 'vitest';
import { finish, Workspace } from '../../packages/cli/src/testing/workspace.js';
import { PASSWORD } from '../../scripts/services/dovecot.js';
import { listen } from '../http/support.js';
import { mail } from '../support/mail.js';
import { useDovecot } from './support.js';

const site = useDovecot();

/** Each refresh token works once. Dovecot checks an access token as it does a password. */
async function provider() {
  const state = { issued: 0, challenge: undefined };
  const { url } = await listen(async (request, response) => {
    const form = Object.fromEntries(new URLSearchParams(await text(request)));
    const isGood = form.code
      ? createHash('sha256').update(form.code_verifier).digest('base64url') === state.challenge
      : form.refresh_token === `refresh-${state.issued}`;
    response.writeHead(isGood ? 200 : 400);
    response.end(
      JSON.stringify(
        isGood ? { access_token: PASSWORD, refresh_token: `refresh-${++state.issued}` } : { error: 'invalid_grant' },
      ),
    );
  });
  const account = (listener) => site.account(listener, { password: undefined, oauth: 'own', clientId: 'c' });
  return {
    state,
    account,
    oauthProviders: { own: { authorizationUrl: `${url}/page`, tokenUrl: `${url}/token`, scope: 'mail' } },
  };
}

it.each([
  ['generic_imap', imap, 'imaps'],
  ['pop3', pop3, 'pop3s'],
])('%s signs in with tokens, through a proxy, and keeps each new refresh token', async (name, factory, listener) => {
  const { state, account, oauthProviders } = await provider();
  const tunnels = [];
  const proxy = await listen();
  proxy.server.on('connect', (request, socket) => {
    tunnels.push(request.url);
    const onward = connect(Number(new URL(oauthProviders.own.tokenUrl).port), '127.0.0.1').on('error', () => {});
    socket.on('error', () => {}).write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(onward).pipe(socket);
  });
  const { archive } = await site.open({
    connectors: [factory({ ...site.options(), oauthProviders, proxy: proxy.url })],
  });
  const providerConfig = { ...account(listener), refreshToken: 'refresh-0' };
  site.deliver(providerConfig.username, [{ raw: mail('a') }]);
  const { id } = await archive.sources.create({ name: 's', provider: name, providerConfig });
  expect([await archive.sources.sync(id), await archive.sources.sync(id)]).toMatchObject([
    { stored: 1 },
    { status: 'completed' },
  ]);
  expect(tunnels[0]).toBe(new URL(oauthProviders.own.tokenUrl).host);
  state.issued++;
  expect((await archive.sources.sync(id)).error).toMatch('consent was revoked');
});

it('the command asks for consent', async () => {
  const { state, account, oauthProviders } = await provider();
  const work = new Workspace();
  onTestFinished(() => work.remove());
  const module = JSON.stringify(new URL('../../packages/connector-imap/dist/index.js', import.meta.url));
  work.write({
    'a.json': JSON.stringify({ ...account('imaps'), allowInsecureCert: true }),
    'c.mjs': `import { imap } from ${module}; export default { connectors: [imap(${JSON.stringify({ oauthProviders })})] };`,
  });
  expect((await work.run('source add a --provider generic_imap --settings a.json --config c.mjs')).stdout).toMatch(
    'needs consent',
  );
  const child = work.start('source consent a --port 0 --config c.mjs --json'.split(' '));
  const result = finish(child);
  let page;
  while (!page) page = /http:\S+/.exec((await once(child.stderr, 'data'))[0])?.[0];
  const asked = Object.fromEntries(new URL(page).searchParams);
  state.challenge = asked.code_challenge;
  await fetch(`${asked.redirect_uri.replace('localhost', '127.0.0.1')}?code=c&state=${asked.state}`).catch(() => {});
  expect(await result).toMatchObject({ status: 0, json: { status: 'active' } });
});
