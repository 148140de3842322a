// A product with two customers and its own login, with the console and the REST API at /archive.
import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import express from 'express';
import { createArchive, sqlite } from 'mailkeep';
import { mailkeepRouter } from 'mailkeep/adapter-express';
import { webConsole } from 'mailkeep/console';

const dir = await mkdtemp(join(tmpdir(), 'mailkeep-example-'));
const archive = await createArchive({
  ...sqlite({ dir }),
  secret: randomBytes(32).toString('base64'), // A real product keeps its secret.
  // A customer's administrator must not read this server's files or reach its network.
  reach: { includeSuperAdmins: true },
});

// The product's own accounts and sessions. Mailkeep stores none of this.
const users = [
  { id: 'u1', company: 'acme', email: 'admin@acme.example', isAdmin: true },
  { id: 'u2', company: 'acme', email: 'billing@acme.example', isAdmin: false },
  { id: 'u3', company: 'globex', email: 'admin@globex.example', isAdmin: true },
];
/** @type {Map<string, (typeof users)[number]>} */
const sessions = new Map();
const salt = randomBytes(16);
const hash = async (/** @type {string} */ text) => /** @type {Buffer} */ (await promisify(scrypt)(text, salt, 32));
const password = randomBytes(9).toString('base64url');
const passwordHash = await hash(password);

for (const { company, email } of users) {
  const raw = `From: sales@supplier.example\r\nTo: ${email}\r\nSubject: Offer for ${email}\r\n\r\nOur prices.\r\n`;
  await archive.tenant(company).ingest(raw, { mailbox: email });
}

const app = express();

app.get('/', (_req, res) => {
  res.send(`<!doctype html><title>Sign in</title><form method="post" action="/login">
    <label>Address <input name="email"></label> <label>Password <input name="password" type="password"></label>
    <button>Sign in</button></form>`);
});

app.post('/login', express.urlencoded(), async (req, res) => {
  const user = users.find(({ email }) => email === req.body?.email);
  const isRight = timingSafeEqual(await hash(String(req.body?.password)), passwordHash);
  if (!user || !isRight) return void res.status(401).send('Wrong address or password');
  const session = randomBytes(32).toString('hex');
  sessions.set(session, user);
  res.cookie('session', session, { httpOnly: true, sameSite: 'strict' }).redirect('/archive/');
});

app.use(
  '/archive',
  mailkeepRouter(archive, {
    console: webConsole(),
    // The one place where the product's user becomes an actor. Its tenant comes from the session, never the request.
    authenticate(request) {
      const user = sessions.get(/(?:^|; )session=(\w+)/.exec(request.headers.get('cookie') ?? '')?.[1] ?? '');
      if (!user) return null;
      const roles = [user.isAdmin ? 'super-admin' : 'own-mailbox'];
      return { id: user.id, tenantId: user.company, email: user.email, roles };
    },
  }),
);

await archive.start();
const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', (error) => {
  if (error) throw error;
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  console.log(`Sign in as ${users.map(({ email }) => email).join(', ')} with the password ${password}`);
  console.log(`Listening at http://127.0.0.1:${port}`);
});

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, async () => {
    server.close();
    server.closeAllConnections();
    await archive.close();
    await rm(dir, { recursive: true });
  });
}
