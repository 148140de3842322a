import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import { createArchive } from '@mailkeep/core';
import { sqlite } from '@mailkeep/store-sqlite';
import { createTransport } from 'nodemailer';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { allowList } from './access.js';
import { type SmtpOptions, smtp } from './index.js';

const JOURNAL = 'journal@archive.test';
const LIMIT = 200_000;
const root = mkdtempSync(join(tmpdir(), 'mailkeep-smtp-'));
const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=test
  -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem`;
execFileSync('openssl', request.split(/\s+/), { cwd: root, stdio: 'ignore' });
const tls = { key: readFileSync(join(root, 'key.pem')), cert: readFileSync(join(root, 'cert.pem')) };
const base = { port: 0, allow: ['127.0.0.0/8'], recipients: [JOURNAL], tls };
const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');

const mail = (id: string, body = 'Hello\r\n', subject = id) =>
  Buffer.from(
    `From: ann@corp.test\r\nTo: team@corp.test\r\nSubject: ${subject}\r\nMessage-ID: <${id}@corp.test>\r\n\r\n${body}`,
    'latin1',
  );
const part = (type: string, body: Buffer | string, encoding = '8bit') =>
  `--b\r\nContent-Type: ${type}\r\nContent-Transfer-Encoding: ${encoding}\r\n\r\n${body.toString('latin1')}\r\n`;
const wrap = (parts: string, epilogue = '') =>
  Buffer.from(
    `Subject: report\r\nX-MS-Journal-Report:\r\nContent-Type: multipart/mixed;\r\n boundary="b"\r\n\r\n${parts}--b--\r\n${epilogue}`,
    'latin1',
  );
const envelope = (lines: string) => part('text/plain', `Sender: ann@corp.test\r\n${lines}\r\n`);
const base64 = (bytes: Buffer) => bytes.toString('base64').replace(/.{76}/g, '$&\r\n');

function send(port: number, raw: Buffer, client: object = {}, to = [JOURNAL]) {
  const transport = createTransport({ host: '127.0.0.1', port, tls: { ca: tls.cert }, ...client });
  return transport.sendMail({ envelope: { from: 'mta@corp.test', to }, raw });
}
const codeOf = (sending: Promise<unknown>) =>
  sending.then(
    () => 250,
    (error) => error.responseCode,
  );

/** For what a well-behaved client would not do. */
function dial(port: number) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  const lines = createInterface({ input: socket })
    .on('error', () => {})
    [Symbol.asyncIterator]();
  const say = async (text?: string): Promise<number> => {
    if (text) socket.write(`${text}\r\n`);
    return Number.parseInt((await lines.next()).value, 10);
  };
  const startData = async () => {
    await say();
    for (const line of ['HELO test', 'MAIL FROM:<>', `RCPT TO:<${JOURNAL}>`]) await say(line);
    expect(await say('DATA')).toBe(354);
  };
  return { socket, say, startData };
}

const storage = sqlite({ dir: join(root, 'shared') });
const errors: Error[] = [];
let archive: Awaited<ReturnType<typeof createArchive>>;
let inbox: Parameters<NonNullable<ReturnType<typeof smtp>['listen']>>[0];
let port = 0;

beforeAll(async () => {
  const connector = smtp({ ...base, onListening: (bound) => (port = bound.port) });
  const listen = vi.spyOn(connector, 'listen');
  const limits = { maxMessageBytes: LIMIT };
  archive = await createArchive({ ...storage, connectors: [connector], workerThreads: 1, limits });
  archive.on('error', ({ error }) => errors.push(error));
  await archive.start();
  inbox = listen.mock.calls[0][0];
});
afterAll(async () => {
  await archive.close();
  rmSync(root, { recursive: true, force: true });
});

/** A further receiver on the same archive's inbox, which saves opening an archive for each set of options. */
async function receiver(options: Partial<SmtpOptions>) {
  let bound = 0;
  const connector = smtp({ ...base, ...options, onListening: ({ port }) => (bound = port) });
  await connector.listen?.(inbox);
  onTestFinished(() => connector.close?.());
  return { port: bound, connector };
}

async function copiesOf(raw: Buffer, tenant = 'default') {
  const { items } = await archive.tenant(tenant).messages.list({ limit: 100 });
  return items.filter(({ storageHashSha256 }) => storageHashSha256 === sha256(raw));
}

describe('receiving', () => {
  it('stores the exact bytes under the journal address', async () => {
    const raw = mail('exact', '.\r\n..\r\n.dot\r\n\xe9\xff\x80 \r\n.\r\n');
    await send(port, raw);
    const [copy] = await copiesOf(raw);
    expect(copy).toMatchObject({ userEmail: JOURNAL, recipients: [{ email: 'team@corp.test' }] });
    expect(await buffer(await archive.messages.raw(copy.id))).toEqual(raw);
  });

  it('refuses options that leave it open', () => {
    expect(() => smtp({ ...base, allow: undefined })).toThrow(/who may send/);
    expect(() => smtp({ ...base, tls: undefined })).toThrow(/allowPlaintext/);
    expect(() => smtp({ ...base, recipients: undefined })).toThrow(/recipients or route/);
    expect(() => smtp({ ...base, allow: ['10.0.0.0/33'] })).toThrow(/CIDR/);
  });

  it('says why it cannot listen', async () => {
    await expect(receiver({ port })).rejects.toThrow(/Could not listen for SMTP.*EADDRINUSE/);
  });

  it('requires TLS, and never offers a built-in certificate', async () => {
    expect(await codeOf(send(port, mail('clear'), { ignoreTLS: true }))).toBe(530);
    expect(await codeOf(send((await receiver({ secure: true })).port, mail('implicit'), { secure: true }))).toBe(250);
    const plain = await receiver({ tls: undefined, allowPlaintext: true });
    expect(await codeOf(send(plain.port, mail('none'), { requireTLS: true }))).toBe(500);
  });

  it('keeps to the allow-list', async () => {
    expect(await codeOf(send((await receiver({ allow: ['192.0.2.0/24'] })).port, mail('stranger')))).toBe(554);
    const isAllowed = allowList(['192.0.2.0/24', '::ffff:198.51.100.1', '2001:db8::/32']);
    expect(['::ffff:192.0.2.9', '198.51.100.1', '2001:db8::1'].every(isAllowed)).toBe(true);
    expect(['::ffff:192.0.3.9', '198.51.100.2', '::1', ''].some(isAllowed)).toBe(false);
  });

  it('checks credentials, and only under TLS', async () => {
    const { port } = await receiver({ allow: undefined, users: [{ username: 'mta', password: 'right' }] });
    const auth = { user: 'mta', pass: 'right' };
    const clients = [{ auth }, { auth: { ...auth, pass: 'wrong' } }, {}, { auth, ignoreTLS: true }];
    const codes = await Promise.all(clients.map((client) => codeOf(send(port, mail('auth'), client))));
    expect(codes).toEqual([250, 535, 530, 538]);
  });

  it('relays nothing, and routes to tenants', async () => {
    expect(await codeOf(send(port, mail('relay'), {}, ['other@else.test']))).toBe(550);
    const route = (address: string) => {
      if (address.startsWith('broken')) throw new Error('No directory');
      return address.endsWith('@beta.test') ? 'beta' : undefined;
    };
    const routed = await receiver({ recipients: [{ address: JOURNAL, tenantId: 'acme' }], route });
    const raw = mail('routed');
    const to = [JOURNAL.toUpperCase(), 'a@beta.test', 'b@beta.test', 'c@else.test', 'broken@beta.test'];
    const { rejectedErrors } = await send(routed.port, raw, {}, to);
    expect(rejectedErrors.map(({ responseCode }) => responseCode)).toEqual([550, 451]);
    expect((await copiesOf(raw, 'acme')).map(({ recipients }) => recipients.length)).toEqual([1]);
    expect((await copiesOf(raw, 'beta')).map(({ recipients }) => recipients.length)).toEqual([3, 3]);
    expect(await copiesOf(raw)).toEqual([]);
  });

  it('defers while the store fails or the source is paused', async () => {
    const raw = mail('deferred');
    await send(port, mail('first'));
    const failing = vi.spyOn(storage.store, 'write').mockRejectedValue(new Error('Disk full'));
    const code = await codeOf(send(port, raw));
    failing.mockRestore();
    expect(code).toBe(451);
    expect(errors.map(String).join()).toMatch(/Disk full/);
    const [{ id }] = await archive.sources.list();
    await archive.sources.update(id, { status: 'paused' });
    expect(await codeOf(send(port, raw))).toBe(451);
    await archive.sources.update(id, { status: 'active' });
    expect(await copiesOf(raw)).toEqual([]);
    expect(await codeOf(send(port, raw))).toBe(250);
  });

  it('takes a message of the largest size, and none larger', async () => {
    const sized = (size: number) => mail('size', `${'x'.repeat(size - mail('size', '\r\n').length)}\r\n`);
    expect(await Promise.all([LIMIT, LIMIT + 1].map((size) => codeOf(send(port, sized(size)))))).toEqual([250, 552]);
  });

  it('caps bytes in flight, and keeps nothing of a transfer that is cut off', async () => {
    const { port } = await receiver({ allowPlaintext: true, maxBytesInFlight: 1 });
    const body = `${'x'.repeat(98)}\r\n`.repeat(1200);
    const stalled = dial(port);
    await stalled.startData();
    await new Promise((resolve) => stalled.socket.write(mail('cutoff', body), resolve));
    expect(await codeOf(send(port, mail('crowded', body)))).toBe(452);
    stalled.socket.destroy();
    expect(await codeOf(send(port, mail('crowded', body)))).toBe(250);
    expect((await archive.search('subject:cutoff')).total).toBe(0);
  });

  it('caps clients, outlives a bad handshake, and closes with clients connected', async () => {
    const { port, connector } = await receiver({ maxClients: 1 });
    const upgrade = async () => {
      const client = dial(port);
      expect([await client.say(), await client.say('STARTTLS')]).toEqual([220, 220]);
      return { socket: client.socket, closed: new Promise((resolve) => client.socket.on('close', resolve)) };
    };
    const first = await upgrade();
    expect(await dial(port).say()).toBe(421);
    first.socket.write('This is no handshake\r\n');
    await first.closed;
    const second = await vi.waitFor(upgrade, { timeout: 30_000 });
    await connector.close?.();
    await second.closed;
    expect(second.socket.destroyed).toBe(true);
  });
});

describe('journal reports', () => {
  it('unwraps and merges them, and finds hidden recipients', async () => {
    const raw = mail('merged', '.dot \xe9\r\n--bb\r\n');
    const attached = part('message/rfc822', raw);
    const lines = 'Subject: merged\r\nMessage-Id: <merged@corp.test>\r\nOn-Behalf-Of: boss@corp.test\r\nLabel: x';
    await send(port, wrap(envelope(`${lines}\r\nTo: member@corp.test, Expanded: list@corp.test`) + attached));
    await send(
      port,
      wrap(envelope('Bcc: hidden@else.test\r\nCc: deputy@corp.test Forwarded: away@corp.test') + attached),
    );
    const tags = ['Sender: ann@corp.test', 'On-Behalf-Of: boss@corp.test', 'Label: x'];
    expect(await copiesOf(raw)).toMatchObject([{ userEmail: JOURNAL, tags }]);
    for (const address of ['member@corp.test', 'list@corp.test', 'hidden@else.test', 'away@corp.test']) {
      expect((await archive.search(`to:${address}`)).total, address).toBe(1);
    }
  });

  it.each([
    ['utf-16le', 'base64', (text: string) => base64(Buffer.from(text, 'utf16le'))],
    ['iso-8859-1', 'quoted-printable', (text: string) => text.replaceAll('é', '=E9=\r\n')],
  ])('reads %s in %s', async (charset, encoding, encode) => {
    const raw = mail(charset, 'Bare\nline ends', '=?utf-8?Q?Caf=C3=A9?=');
    const text = encode('Sender: ann@corp.test\r\nSubject: Café\r\nLabel: Privé\r\nRecipient: r@corp.test\r\n');
    const first = part(`text/plain; charset=${charset}`, text, encoding);
    await send(port, wrap(first + part('message/rfc822', base64(raw), 'base64')));
    expect(await copiesOf(raw)).toMatchObject([{ tags: ['Sender: ann@corp.test', 'Label: Privé'] }]);
  });

  const head = envelope('Bcc: whole@corp.test');
  const decoy = part('message/rfc822', mail('decoy'));
  it.each([
    ['an extra part', wrap(head + decoy + part('text/plain', 'Secret'))],
    ['an epilogue', wrap(head + decoy, 'Secret\r\n')],
    ['a preamble', wrap(`Secret\r\n${head}${decoy}`)],
    ['prose in the envelope', wrap(envelope('Bcc: whole@corp.test\r\nMeet me at noon') + decoy)],
    ['text after base64', wrap(head + part('message/rfc822', `${base64(mail('decoy'))}\r\nSecret!!`, 'base64'))],
    ['TNEF', wrap(head + part('application/ms-tnef', 'eJ8+Ig==', 'base64'))],
  ])('stores one with %s whole', async (_name, raw) => {
    await send(port, raw);
    expect(await copiesOf(raw)).toMatchObject([{ recipients: [{ email: 'whole@corp.test' }] }]);
  });

  it('stores it whole if told to', async () => {
    const raw = wrap(head + decoy);
    await send((await receiver({ unwrap: false })).port, raw);
    expect(await copiesOf(raw)).toMatchObject([{ recipients: [{ email: 'whole@corp.test' }] }]);
  });

  it.each([
    ['Corp.test', ['ann@corp.test', 'bob@corp.test']],
    ['unrelated.test', [JOURNAL]],
  ])('files by the domain %s', async (domain, mailboxes) => {
    const raw = mail(domain);
    const { port } = await receiver({ domains: [domain] });
    await send(port, wrap(envelope('To: Bob@corp.test\r\nCc: out@else.test') + part('message/rfc822', raw)));
    expect((await copiesOf(raw)).map(({ userEmail }) => userEmail).sort()).toEqual(mailboxes);
  });
});

it('loses nothing that got a 250 to kill -9', async () => {
  const dir = join(root, 'killed');
  const program = `
    const { createArchive } = await import('@mailkeep/core');
    const { sqlite } = await import('@mailkeep/store-sqlite');
    const { smtp } = await import('@mailkeep/connector-smtp');
    const options = ${JSON.stringify({ ...base, tls: undefined, allowPlaintext: true })};
    const connectors = [smtp({ ...options, onListening: ({ port }) => console.log(String(port)) })];
    await (await createArchive({ ...sqlite({ dir: ${JSON.stringify(dir)} }), connectors, workerThreads: 1 })).start();`;
  const child = spawn(process.execPath, ['-e', `(async () => {${program}})()`], {
    cwd: import.meta.dirname,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const exit = once(child, 'exit');
  const childPort = Number((await Promise.race([once(child.stdout, 'data'), exit]))[0]);
  expect(child.exitCode).toBeNull();
  const accepted: string[] = [];
  const keepSending = async (_: unknown, client: number) => {
    for (let i = 0; !child.killed; i++) {
      const raw = mail(`kill-${client}-${i}`);
      if ((await codeOf(send(childPort, raw))) !== 250) return;
      if (accepted.push(sha256(raw)) === 20) child.kill('SIGKILL');
    }
  };
  await Promise.all(Array.from({ length: 8 }, keepSending));
  expect(accepted.length).toBeGreaterThanOrEqual(20);
  await exit;
  const reopened = await createArchive({ ...sqlite({ dir }), workerThreads: 1 });
  onTestFinished(() => reopened.close());
  const { items } = await reopened.messages.list({ limit: 100 });
  const stored = await Promise.all(items.map(async ({ id }) => buffer(await reopened.messages.raw(id))));
  expect(stored.map(sha256)).toEqual(expect.arrayContaining(accepted));
});
