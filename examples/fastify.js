// The REST API in Fastify, with the archive's own accounts and API keys, and a health check.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Fastify from 'fastify';
import { createArchive, sqlite } from 'mailkeep';
import { mailkeepPlugin } from 'mailkeep/adapter-fastify';

const dir = await mkdtemp(join(tmpdir(), 'mailkeep-example-'));
const archive = await createArchive({ ...sqlite({ dir }) });
await archive.ingest('From: sales@supplier.example\r\nSubject: Order 17\r\n\r\nThe purchase order is signed.\r\n');

const role = await archive.roles.create({
  name: 'Reader',
  policies: [{ action: ['read', 'search'], subject: 'archive' }],
});
const user = await archive.users.create({ email: 'reports@acme.example', roleId: role.id });
const { key } = await archive.as({ id: user.id }).apiKeys.create({ name: 'Reports', expiresInDays: 1 });

const app = Fastify();
await app.register(mailkeepPlugin(archive), { prefix: '/api/v1' });
app.get('/ready', async (_request, reply) => {
  const { status } = await archive.health();
  return reply.code(status === 'down' ? 503 : 200).send({ status });
});
app.addHook('onClose', async () => {
  await archive.close();
  await rm(dir, { recursive: true });
});

await archive.start();
const url = await app.listen({ port: Number(process.env.PORT ?? 3000), host: '127.0.0.1' });
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => app.close());
console.log(`Try: curl -H 'X-API-KEY: ${key}' '${url}/api/v1/search?keywords=order'`);
console.log(`Listening at ${url}`);
