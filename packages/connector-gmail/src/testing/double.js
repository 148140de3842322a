import { createHash, generateKeyPairSync, randomUUID, verify } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { discoveryFaults } from './discovery.js';

export const ADMIN = 'admin@example.com';
export const CLIENT = { clientId: 'client', clientSecret: 'client-secret' };
export const REFRESH_TOKEN = 'refresh-token-of-the-admin';
const MAIL = 'https://www.googleapis.com/auth/gmail.readonly';
const USERS = 'https://www.googleapis.com/auth/admin.directory.user.readonly';
const SYSTEM = /^(INBOX|SENT|DRAFT|SPAM|TRASH|CHAT|UNREAD|STARRED|CATEGORY_\w+)$/;
const PAGE = 2;

const pair = generateKeyPairSync('rsa', { modulusLength: 2048 });
export const KEY = {
  client_email: 'archive@project.example',
  client_id: '1234',
  private_key: pair.privateKey.export({ type: 'pkcs8', format: 'pem' }),
  token_uri: 'ignored:',
};

export const refusal = (code, reason, message = reason) => [
  code,
  { error: { code, message, errors: [{ reason, message }] } },
];
const some = (list) => (list.length > 0 ? list : undefined);

class Mailbox {
  messages = new Map();
  labels = new Map();
  history = [];
  historyId = 1000;
  oldestHistoryId = 0;
  /** Ids that are counted but not listed. */
  hidden = new Set();
  hasGmail = true;
  suspended = false;

  #labelId(name) {
    const id = SYSTEM.test(name) ? name : `Label_${Buffer.from(name).toString('hex')}`;
    this.labels.set(id, { id, name, type: id === name ? 'system' : 'user' });
    return id;
  }

  #record(change) {
    this.historyId += 3;
    this.history.push({ id: String(this.historyId), ...change });
  }

  add(raw, labels = ['INBOX']) {
    const id = this.historyId.toString(16).padStart(16, '0');
    const labelIds = labels.map((name) => this.#labelId(name));
    const content = raw && Buffer.from(raw).toString('base64url');
    this.messages.set(id, { id, threadId: id, labelIds, internalDate: '1700000000000', raw: content });
    this.#record({ messagesAdded: [{ message: { id } }] });
    return id;
  }

  label(id, name) {
    const labelIds = [this.#labelId(name)];
    this.messages.get(id).labelIds.push(...labelIds);
    this.#record({ labelsAdded: [{ message: { id }, labelIds }] });
  }

  unlabel(id, name) {
    const message = this.messages.get(id);
    message.labelIds = message.labelIds.filter((label) => label !== this.#labelId(name));
    this.#record({ labelsRemoved: [{ message: { id }, labelIds: [this.#labelId(name)] }] });
  }

  answer(address, [kind, id], query) {
    if (!this.hasGmail) return refusal(400, 'failedPrecondition', 'Mail service not enabled');
    const historyId = String(this.historyId);
    const token = query.get('pageToken');
    if (kind === 'profile') return [200, { emailAddress: address, historyId, messagesTotal: this.messages.size }];
    if (kind === 'labels') return [200, { labels: some([...this.labels.values()]) }];
    if (id) return this.messages.has(id) ? [200, this.messages.get(id)] : refusal(404, 'notFound');
    if (kind === 'history') {
      const start = Number(query.get('startHistoryId'));
      if (start < this.oldestHistoryId) return refusal(404, 'notFound');
      const rest = this.history.filter((record) => Number(record.id) > Number(token ?? start));
      return [200, { history: some(rest.slice(0, PAGE)), historyId, nextPageToken: rest[PAGE] && rest[PAGE - 1].id }];
    }
    const withAll = query.get('includeSpamTrash') === 'true';
    const rest = [...this.messages.values()]
      .filter(({ labelIds }) => withAll || !labelIds.some((label) => label === 'SPAM' || label === 'TRASH'))
      .filter((message) => !this.hidden.has(message.id) && (!token || message.id < token))
      .map((message) => ({ id: message.id, threadId: message.threadId }))
      .reverse();
    return [200, { messages: some(rest.slice(0, PAGE)), nextPageToken: rest[PAGE] && rest[PAGE - 1].id }];
  }
}

/** Google's token, Directory and Gmail endpoints on loopback. */
export async function startGoogle() {
  const users = new Map([[ADMIN, new Mailbox()]]);
  const grants = new Map();
  const codes = new Map();
  const scopes = new Set([MAIL, USERS]);
  const injected = [];
  const requests = [];
  const faults = [];

  function grant(user, scope, more) {
    const token = randomUUID();
    grants.set(token, { user, scope });
    return [200, { access_token: token, expires_in: 3599, token_type: 'Bearer', ...more }];
  }

  function token(form) {
    const refuse = (error, description) => [400, { error, error_description: description }];
    if (form.grant_type === 'urn:ietf:params:oauth:grant-type:jwt-bearer') {
      const [head, body, signature] = form.assertion.split('.');
      const { iss, sub, scope, aud, iat, exp } = JSON.parse(Buffer.from(body, 'base64url'));
      const isSigned = verify(
        'sha256',
        Buffer.from(`${head}.${body}`),
        pair.publicKey,
        Buffer.from(signature, 'base64url'),
      );
      if (!isSigned || iss !== KEY.client_email) return refuse('invalid_grant', 'Invalid JWT Signature.');
      if (aud !== `${origin}/token` || !(exp - iat <= 3600)) return refuse('invalid_grant', 'Invalid JWT');
      if (!users.has(sub) || users.get(sub).suspended) return refuse('invalid_grant', 'Invalid email or User ID');
      return scopes.has(scope) ? grant(sub, scope) : refuse('unauthorized_client');
    }
    if (form.client_id !== CLIENT.clientId || form.client_secret !== CLIENT.clientSecret)
      return refuse('invalid_client');
    if (form.grant_type === 'refresh_token')
      return form.refresh_token === REFRESH_TOKEN ? grant(ADMIN, MAIL) : refuse('invalid_grant');
    const asked = codes.get(form.code);
    const challenge = createHash('sha256').update(form.code_verifier).digest('base64url');
    const isProven = asked?.code_challenge_method === 'S256' && asked.code_challenge === challenge;
    if (!isProven || asked.redirect_uri !== form.redirect_uri) return refuse('invalid_grant');
    return grant(ADMIN, asked.scope, asked.access_type === 'offline' && { refresh_token: REFRESH_TOKEN });
  }

  function directory(key, query) {
    const all = [...users].map(([primaryEmail, { suspended }], i) => ({ id: `10${i}`, primaryEmail, suspended }));
    if (key) return [200, all.find(({ primaryEmail }) => primaryEmail === key)];
    if (!query.has('customer')) return refusal(400, 'badRequest');
    const at = Number(query.get('pageToken'));
    return [200, { users: all.slice(at, at + PAGE), nextPageToken: all[at + PAGE] && String(at + PAGE) }];
  }

  function api(url, bearer) {
    const rule = injected.find(({ pattern, times }) => times > 0 && pattern.test(url.pathname + url.search));
    if (rule) rule.times--;
    const instead = rule?.act(url);
    if (Array.isArray(instead)) return instead;
    const { user, scope } = grants.get(bearer) ?? {};
    if (!user) return refusal(401, 'authError');
    const [service, , , id, ...rest] = url.pathname.split('/').slice(1).map(decodeURIComponent);
    if (scope !== (service === 'admin' ? USERS : MAIL)) return refusal(403, 'insufficientPermissions');
    if (service === 'admin') return user === ADMIN ? directory(rest[0], url.searchParams) : refusal(403, 'forbidden');
    return id === 'me' || id === user
      ? users.get(user).answer(user, rest, url.searchParams)
      : refusal(403, 'forbidden');
  }

  const server = createServer(async (request, response) => {
    const url = new URL(request.url, origin);
    const form = Object.fromEntries(new URLSearchParams(await text(request).catch(() => '')));
    const isToken = request.method === 'POST' && url.pathname === '/token';
    const [status, body, headers] = isToken ? token(form) : api(url, request.headers.authorization?.slice(7));
    const json = JSON.stringify(body);
    requests.push(request.url);
    if (!isToken && request.method !== 'GET') faults.push(`${request.method} ${request.url}`);
    if (!isToken) faults.push(...discoveryFaults(url, status, JSON.parse(json)));
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(json);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${server.address().port}`;

  return {
    options: {
      tokenUrl: `${origin}/token`,
      authorizationUrl: `${origin}/auth`,
      gmailUrl: origin,
      directoryUrl: origin,
      retryMs: 1,
      maxAttempts: 4,
    },
    settings: { serviceAccountKeyJson: JSON.stringify(KEY), impersonatedAdminEmail: ADMIN },
    admin: users.get(ADMIN),
    scopes,
    requests,
    addUser: (address) => users.set(address, new Mailbox()).get(address),
    expireTokens: () => grants.clear(),
    /** Calls `act` before matching requests. If it gives `[status, body, headers]`, that is the reply. */
    inject(pattern, act, times = 1) {
      injected.push({ pattern, act, times });
      return injected.at(-1);
    },
    /** What the browser brings back from the consent page. */
    approve(url) {
      const asked = Object.fromEntries(new URL(url).searchParams);
      const code = randomUUID();
      codes.set(code, asked);
      return { code, state: asked.state };
    },
    /** Rejects if any exchange departed from the discovery files. */
    async close() {
      server.closeAllConnections();
      await once(server.close(), 'close');
      if (faults.length > 0) throw new Error(faults.join('\n'));
    },
  };
}
