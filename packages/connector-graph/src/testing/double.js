import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { loadSchemaCheck } from './csdl.js';
import { Mailbox } from './mailbox.js';

export const checkSchema = loadSchemaCheck();
export const TENANT = { tenantId: 'example.com', clientId: 'client', clientSecret: 'the-client-secret' };

export const refuse = (status, code, headers) => ({ status, headers, body: { error: { code, message: 'Refused.' } } });
const deny = (error, code) => ({ status: 400, body: { error, error_description: `AADSTS${code}: Refused.` } });

/** Microsoft's token and Graph endpoints on loopback. `intercept` may answer a Graph request in its place. */
export async function startDouble() {
  const mailbox = new Mailbox();
  const double = {
    mailbox,
    users: [{ id: 'u1', mail: 'ann@example.com', userPrincipalName: 'ann@example.com', userType: 'Member', mailbox }],
    ...{ tokens: new Set(), issued: 0, refreshToken: undefined, epoch: 0, pageSize: 3, hasEmptyPages: false },
    ...{ requests: [], redeemed: [], faults: [], mostAtOnce: 0, intercept: undefined },
    downloads: () => double.requests.filter((url) => url.endsWith('$value')).length,
    /** The visit to the consent page. */
    authorize(url) {
      consent = Object.fromEntries(new URL(url).searchParams);
      return { code: 'the-code', state: consent.state };
    },
  };
  const refreshTokens = new Set();
  let consent;
  let atOnce = 0;

  function token(tenant, form) {
    if (![TENANT.tenantId, 'common'].includes(tenant)) return deny('invalid_request', 90002);
    if (form.client_id !== TENANT.clientId) return deny('unauthorized_client', 700016);
    if (form.client_secret !== TENANT.clientSecret) return deny('invalid_client', 7000215);
    const challenge = createHash('sha256')
      .update(form.code_verifier ?? '')
      .digest('base64url');
    const isValid = {
      client_credentials: form.scope?.endsWith('/.default'),
      // Microsoft does not revoke a refresh token when it gives the next.
      refresh_token: refreshTokens.has(form.refresh_token),
      authorization_code:
        form.code === 'the-code' && challenge === consent?.code_challenge && form.redirect_uri === consent.redirect_uri,
    }[form.grant_type];
    if (!isValid) return deny('invalid_grant', 70000);
    const body = { access_token: `access-${++double.issued}`, token_type: 'Bearer', expires_in: 3599 };
    double.tokens.add(`Bearer ${body.access_token}`);
    if (form.grant_type !== 'client_credentials') {
      body.refresh_token = double.refreshToken = `rotating-token-${double.issued}`;
      refreshTokens.add(body.refresh_token);
      double.redeemed.push(form.refresh_token);
    }
    return { body };
  }

  function graph(url, segments, select) {
    const query = url.searchParams;
    const pick = (one) =>
      Object.fromEntries(Object.entries(one).filter(([name]) => name[0] === '@' || select.includes(name)));
    const link = (changes) =>
      `${base}${url.pathname}?${new URLSearchParams({ ...Object.fromEntries(query), ...changes })}`;
    const page = (all, carried = {}, last = {}) => {
      const at = Number(query.get('at') ?? 0);
      const size = double.hasEmptyPages && query.get('paused') !== 'true' ? 0 : double.pageSize;
      const next = { '@odata.nextLink': link({ ...carried, at: at + size, paused: size === 0 }) };
      const value = all
        .slice(at, at + size)
        .filter((one) => !one.isWithheld)
        .map(pick);
      return { body: { value, ...(at + size < all.length ? next : last) } };
    };
    if (segments.join() === 'users') return page(double.users);
    const [userId, kind, id, below, action] = segments[0] === 'me' ? ['u1', ...segments.slice(1)] : segments.slice(1);
    const user = double.users.find((one) => one.id === userId);
    if (!user) return refuse(404, 'ErrorInvalidUser');
    if (!kind) return { body: pick(user) };
    if (!user.mailbox) return refuse(404, 'MailboxNotEnabledForRESTAPI');
    const { folders, messages, changes } = user.mailbox;
    if (kind === 'messages') {
      const message = messages.get(id);
      if (!message) return refuse(404, 'ErrorItemNotFound');
      // Exchange builds the MIME anew each time.
      const built = Buffer.from(`X-Built: ${double.requests.length}\r\n`);
      return below ? { raw: Buffer.concat([built, Buffer.from(message.raw)]) } : { body: pick(message) };
    }
    const childrenOf = (parent) => folders.filter((one) => one.parentFolderId === parent);
    const counted = (one) => ({ ...one, childFolderCount: childrenOf(one.id).length });
    const listing = (parent) =>
      page(
        childrenOf(parent)
          .filter((one) => !one.isHidden || query.has('includeHiddenFolders'))
          .map(counted),
      );
    if (!id) return listing('root');
    const folder = id === 'recoverableitemsdeletions' ? folders[0] : folders.find((one) => one.id === id);
    if (!folder) return refuse(404, 'ErrorItemNotFound');
    if (!below) return { body: pick(counted(folder)) };
    if (below === 'childFolders') return listing(id);
    const inside = [...messages.values()].filter((one) => one.parentFolderId === id);
    if (!action) return { body: { value: inside.slice(0, 1).map(pick), '@odata.count': inside.length } };
    const { epoch } = double;
    if (Number(query.get('epoch') ?? epoch) !== epoch)
      return epoch % 2 ? refuse(410, 'Gone') : refuse(400, 'SyncStateNotFound');
    const to = Number(query.get('to') || changes.length);
    const entries = user.mailbox
      .changed(id, Number(query.get('from') ?? 0), to)
      .map((key) => inside.find((one) => one.id === key) ?? { id: key, '@removed': { reason: 'deleted' } });
    return page(entries, { epoch, to }, { '@odata.deltaLink': link({ epoch, from: to, to: '', at: 0 }) });
  }

  async function answer(request) {
    const url = new URL(request.url, base);
    const [first, ...segments] = url.pathname.slice(1).split('/').map(decodeURIComponent);
    if (request.method === 'POST' && segments.join('/') === 'oauth2/v2.0/token')
      return token(first, Object.fromEntries(new URLSearchParams(await text(request))));
    const described = decodeURIComponent(request.url);
    double.requests.push(described);
    if (request.method !== 'GET' || first !== 'v1.0') double.faults.push(`${request.method} ${described}`);
    if (!request.headers.prefer?.includes('IdType="ImmutableId"')) double.faults.push(`mutable ids: ${described}`);
    double.mostAtOnce = Math.max(double.mostAtOnce, ++atOnce);
    await setImmediate();
    atOnce--;
    if (!double.tokens.has(request.headers.authorization)) return refuse(401, 'InvalidAuthenticationToken');
    const select = url.searchParams.get('$select')?.split(',') ?? [];
    const reply = double.intercept?.(described) || graph(url, segments, select);
    double.faults.push(...(checkSchema?.(segments, select, reply.status ? undefined : reply.body) ?? []));
    return reply;
  }

  const server = createServer(async (request, response) => {
    const { status = 200, headers, body, raw } = await answer(request);
    response.writeHead(status, { 'content-type': raw ? 'text/plain' : 'application/json', ...headers });
    response.end(raw ?? JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const base = `http://127.0.0.1:${server.address().port}`;
  return Object.assign(double, {
    options: { loginUrl: base, graphUrl: base, retryMs: 1, maxAttempts: 4 },
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
      if (double.faults.length > 0) throw new Error(`Not as Graph has it: ${double.faults.join('; ')}`);
    },
  });
}
