import { item, scripted, withFile } from '../support/mail.js';

export const connector = () =>
  scripted(async function* () {
    yield item('synced');
  });

/** Gives a tenant one of everything that a route can name, and returns the ids by kind. */
export async function populate(tenant) {
  const role = await tenant.roles.create({ name: 'Own role', policies: [] });
  const user = await tenant.users.create({ email: 'pat@example.com', roleId: 'auditor' });
  const key = await tenant.apiKeys.create({ name: 'own key', userId: user.id });
  const source = await tenant.sources.create({ name: 'Own source', provider: 'scripted' });
  const run = await tenant.sources.sync(source.id);
  const email = await tenant.ingest(withFile('invoice', 'file'));
  return { role: role.id, user: user.id, key: key.id, source: source.id, run: run.id, email: email.id };
}
