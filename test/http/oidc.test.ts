import { createHash, generateKeyPairSync } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { github, oauth2, oidc } from '@mailkeep/auth-oidc';
import { SignJWT } from 'jose';
import Provider from 'oidc-provider';
import { describe, expect, it } from 'vitest';
import { auditOf, open } from '../support/archive.js';
import { mail } from '../support/mail.js';
import { bare, clientOf, listen, statusOf } from './support.js';

const callbackOf = (id) => `http://archive.test/api/v1/auth/providers/${id}/callback`;
const AUDIENCE = 'https://archive.test/api';
const newKey = () => generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey;
const KEY = newKey();

/** oidc-provider, at which whoever `state.person` names signs in and consents at once. */
async function startProvider() {
  const state = {
    person: 'ada',
    people: {
      ada: { email: 'Ada@example.com', email_verified: true, given_name: 'Ada', groups: ['staff', 'constructor'] },
      eve: { email: 'ada@example.com', email_verified: false, groups: ['staff'] },
      guest: { groups: ['visitors'] },
    },
  };
  const { server, url } = await listen();
  const provider = new Provider(url, {
    clients: [
      {
        client_id: 'mailkeep',
        client_secret: 's',
        redirect_uris: ['oidc', 'plain'].map(callbackOf),
        token_endpoint_auth_method: 'client_secret_post',
      },
      { client_id: 'other', client_secret: 's', redirect_uris: ['https://other.test/'] },
    ],
    jwks: { keys: [{ ...KEY.export({ format: 'jwk' }), kid: 'k' }] },
    cookies: { keys: ['k'] },
    pkce: { required: () => true },
    claims: { email: ['email', 'email_verified'], profile: ['given_name', 'groups'] },
    ttl: Object.fromEntries(['AccessToken', 'IdToken', 'Interaction', 'Session', 'Grant'].map((name) => [name, 600])),
    findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub, ...state.people[sub] }) }),
    features: { devInteractions: { enabled: false }, introspection: { enabled: true, allowedPolicy: () => true } },
  });
  const scope = 'openid email profile';
  const grant = (accountId, clientId) => {
    const made = new provider.Grant({ accountId, clientId });
    made.addOIDCScope(scope);
    return made.save();
  };
  const callback = provider.callback();
  server.on('request', async (req, res) => {
    if (!req.url.startsWith('/interaction/')) return callback(req, res);
    const consent = { grantId: await grant(state.person, 'mailkeep') };
    await provider.interactionFinished(
      req,
      res,
      state.person === 'refuses' ? { error: 'access_denied' } : { login: { accountId: state.person }, consent },
    );
  });
  const tokenFor = async (accountId, { clientId = 'mailkeep', audience } = {}) => {
    const resourceServer =
      audience && new provider.ResourceServer(audience, { audience, scope: '', accessTokenFormat: 'jwt' });
    const client = await provider.Client.find(clientId);
    const token = new provider.AccessToken({
      accountId,
      client,
      scope,
      grantId: await grant(accountId, clientId),
      resourceServer,
    });
    return token.save();
  };
  return { issuer: url, state, tokenFor, server };
}

/** A browser with its cookies. `visit` follows redirects until one leaves both sites, or `stopAt` matches. */
function browserFor(site) {
  const jar = new Map();
  const send = async (url, init = {}) => {
    const cookie = [...jar].map((pair) => pair.join('=')).join('; ');
    const response = await (url.startsWith(site.baseUrl) ? site.fetch : fetch)(url, {
      ...init,
      redirect: 'manual',
      headers: { cookie },
    });
    for (const line of response.headers.getSetCookie()) jar.set(...line.match(/^([^=]+)=([^;]*)/).slice(1));
    return response;
  };
  async function visit(url, stopAt) {
    const response = await send(url);
    const next = response.headers.has('location') && new URL(response.headers.get('location'), url).href;
    const isEnd =
      !next || stopAt?.test(next) || !(next.startsWith(site.baseUrl) || next.startsWith('http://127.0.0.1'));
    return isEnd ? { status: response.status, next, text: await response.text() } : visit(next, stopAt);
  }
  const signIn = (id, query = '', stopAt = undefined) =>
    visit(`${site.baseUrl}/auth/providers/${id}/login${query}`, stopAt);
  return { visit, signIn, api: clientOf({ ...site, fetch: send }) };
}

async function setUp(more) {
  const provider = await startProvider();
  const { issuer } = provider;
  const opened = await open();
  await opened.archive.ingest(mail('for Ada'), { mailbox: 'ada@example.com' });
  const client = { clientId: 'mailkeep', clientSecret: 's', roles: { staff: 'own-mailbox', legal: ['auditor'] } };
  const identityProviders = [
    oidc({ ...client, issuer, redirectUri: callbackOf('oidc'), ...more }),
    oauth2({
      ...client,
      id: 'plain',
      redirectUri: callbackOf('plain'),
      scopes: ['openid', 'email', 'profile'],
      authorizationUrl: `${issuer}/auth`,
      tokenUrl: `${issuer}/token`,
      profile: `${issuer}/me`,
    }),
  ];
  return { ...provider, ...opened, site: bare(opened.archive, { identityProviders }) };
}

describe('signing in at oidc-provider', () => {
  it.each(['oidc', 'plain'])('through %s maps groups to roles, anew at each sign-in', async (id) => {
    const { site, state, archive, store } = await setUp();
    const browser = browserFor(site);
    expect(await browser.signIn(id, '?returnTo=/inbox%3Fq%3D1')).toMatchObject({
      status: 302,
      next: 'http://archive.test/inbox?q=1',
    });
    expect(await browser.api.get('/users/profile')).toMatchObject({
      email: 'ada@example.com',
      first_name: 'Ada',
      roles: [{ slug: 'own-mailbox' }],
    });
    expect((await browser.api.get('/search')).total).toBe(1);
    expect(await statusOf(browser.api.get('/users'))).toBe(403);

    state.people.ada.groups = ['legal'];
    await browserFor(site).signIn(id);
    expect(await browser.api.get('/users')).toHaveLength(1);
    expect(
      (await auditOf(store)).filter(({ actionType }) => actionType === 'LOGIN').map(({ details }) => details.method),
    ).toEqual([id, id]);
    expect(await archive.users.list()).toHaveLength(1);
  });

  it('believes no unverified address, and lets nobody in without a role or consent', async () => {
    const { site, state, archive } = await setUp();
    state.person = 'eve';
    const eve = browserFor(site);
    await eve.signIn('oidc');
    expect(await statusOf(eve.api.get('/search'))).toBe(403);
    state.person = 'guest';
    expect((await browserFor(site).signIn('oidc')).status).toBe(403);
    state.person = 'refuses';
    expect(await browserFor(site).signIn('oidc')).toMatchObject({
      status: 401,
      text: expect.stringContaining('access_denied'),
    });
    expect((await archive.users.list()).map(({ email }) => email)).toEqual([null]);
  });

  it('takes a code only in the browser that began, and never sends it to another site', async () => {
    const { site } = await setUp();
    const [first, second] = [browserFor(site), browserFor(site)];
    const { next: callback } = await first.signIn('oidc', '', /callback\?/);
    expect((await second.visit(callback)).status).toBe(401);
    // With the right state, only PKCE stands between a stolen code and a login.
    const own = new URL((await second.signIn('oidc', '', /callback\?/)).next);
    own.searchParams.set('code', new URL(callback).searchParams.get('code'));
    expect(await second.visit(own.href)).toMatchObject({ status: 401, text: expect.stringContaining('invalid_grant') });
    for (const place of ['//evil.test', '/\\evil.test', 'https://evil.test', '/\t/evil.test']) {
      expect((await first.signIn('oidc', `?returnTo=${encodeURIComponent(place)}`)).status).toBe(422);
    }
  });

  it('says so while the provider is down, and works once it is back', async () => {
    const { site, server, issuer, errors } = await setUp();
    await new Promise((resolve) => server.close(resolve));
    expect((await browserFor(site).signIn('oidc')).status).toBe(503);
    expect(errors[0].message).toContain('ECONNREFUSED');
    await new Promise((resolve) => server.listen(new URL(issuer).port, '127.0.0.1', resolve));
    expect((await browserFor(site).signIn('oidc')).status).toBe(302);
  });
});

describe("the provider's bearer tokens", () => {
  it('are taken as JWTs for this audience only', async () => {
    const { site, issuer, tokenFor } = await setUp({ audience: AUDIENCE, defaultRoles: ['end-user'] });
    const ask = (token) => statusOf(clientOf(site, token).get('/dashboard/stats'));
    const signed = (claims, key = KEY) =>
      new SignJWT({ iss: issuer, aud: AUDIENCE, sub: 'ada', exp: Date.now() / 1000 + 600, ...claims })
        .setProtectedHeader({ alg: 'RS256', kid: 'k' })
        .sign(key);
    expect(await ask(await tokenFor('ada', { audience: AUDIENCE }))).toBe('ok');
    expect(await statusOf(clientOf(site, await signed({ groups: ['legal'] })).get('/users'))).toBe('ok');
    const unsigned = `${Buffer.from('{"alg":"none"}').toString('base64url')}.${(await signed({})).split('.')[1]}.`;
    for (const token of [
      await tokenFor('ada', { audience: 'https://other.test/' }),
      await tokenFor('ada'),
      ...(await Promise.all(
        [{ exp: 1 }, { exp: undefined }, { iss: 'https://other.test' }, { cnf: { jkt: 'a' } }].map((claims) =>
          signed(claims),
        ),
      )),
      await signed({}, newKey()),
      unsigned,
    ]) {
      expect(await ask(token)).toBe(401);
    }
  });

  it('are taken by introspection, from this client only', async () => {
    const { site, tokenFor } = await setUp({ introspection: true });
    expect((await clientOf(site, await tokenFor('ada')).get('/search')).total).toBe(1);
    for (const token of [await tokenFor('ada', { clientId: 'other' }), 'made-up']) {
      expect(await statusOf(clientOf(site, token).get('/search'))).toBe(401);
    }
  });
});

it('signs in at a double of GitHub, with teams as groups', async () => {
  let challenge;
  const teams = Array.from({ length: 101 }, (_, i) => ({ slug: `team-${i}`, organization: { login: 'acme' } }));
  const { url } = await listen(async (req, res) => {
    const { pathname, searchParams: query } = new URL(req.url, 'http://localhost');
    const json = (value) => res.setHeader('content-type', 'application/json').end(JSON.stringify(value));
    if (pathname === '/login/oauth/authorize') {
      challenge = query.get('code_challenge');
      return res
        .writeHead(302, {
          location: `${query.get('redirect_uri')}?code=c&state=${query.get('state')}&iss=https://github.com/login/oauth`,
        })
        .end();
    }
    if (pathname === '/login/oauth/access_token') {
      const form = new URLSearchParams(await text(req));
      const isRight =
        form.get('code') === 'c' &&
        createHash('sha256').update(form.get('code_verifier')).digest('base64url') === challenge;
      // GitHub refuses with 200.
      return json(
        isRight
          ? { access_token: 'gho', token_type: 'bearer', scope: 'read:org,user:email' }
          : { error: 'bad_verification_code' },
      );
    }
    if (req.headers.authorization !== 'Bearer gho') return res.writeHead(401).end();
    const emails = [
      { email: 'ceo@example.com', primary: false, verified: false },
      { email: 'ada@example.com', primary: true, verified: true },
    ];
    const list = { emails, orgs: [{ login: 'acme' }], teams }[pathname.split('/').at(-1)];
    return json(
      list?.slice((query.get('page') - 1) * 100).slice(0, 100) ?? {
        id: 7,
        login: 'ada',
        name: null,
        email: 'ceo@example.com',
      },
    );
  });
  const { archive } = await open();
  const roles = { acme: 'own-mailbox', 'acme/team-100': 'auditor' };
  const site = bare(archive, {
    identityProviders: [
      github({ serverUrl: url, clientId: 'c', clientSecret: 's', redirectUri: callbackOf('github'), roles }),
    ],
  });
  const browser = browserFor(site);
  expect(await browser.api.get('/auth/providers')).toEqual([{ id: 'github', name: 'GitHub' }]);
  const { next } = await browser.signIn('github', '', /callback\?/);
  expect((await browser.visit(next.replace('code=c', 'code=x'))).status).toBe(401);
  await browser.signIn('github');
  expect(await browser.api.get('/users/profile')).toMatchObject({
    email: 'ada@example.com',
    roles: [{ slug: 'auditor' }, { slug: 'own-mailbox' }],
  });
});
