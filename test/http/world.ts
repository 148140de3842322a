import { item, scripted, withFile } from '../support/mail.js';

/** So that a tenant's retention run awaits approval. */
export const OPTIONS = {
  secret: 'sixteen characters or more',
  enableDeletion: true,
  retention: { approvalThreshold: 0 },
};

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
  const { retention, holds } = tenant;
  const policy = await retention.policies.create({
    name: 'Own policy',
    priority: 1,
    retentionPeriodDays: 1,
    actionOnExpiry: 'delete_permanently',
  });
  const label = await retention.labels.create({ name: 'Own label', retentionPeriodDays: 99_999 });
  await retention.labels.apply(label.id, email.id);
  const event = await retention.events.create({
    eventName: 'e',
    eventType: 'e',
    eventTimestamp: '2020-01-01',
    targetCriteria: 'invoice',
  });
  const matter = await tenant.cases.create({ name: 'Own case' });
  const hold = await holds.create({ name: 'Own hold', caseId: matter.id });
  const held = await tenant.ingest(withFile('evidence', 'file'));
  await holds.apply(hold.id, held.id);
  const trail = await tenant.audit.policies.create({ name: 'Own trail', retentionDays: 999, action: 'archive' });
  const waiting = await retention.run();
  const records = { role, user, key, source, run, email, policy, label, event, matter, hold, held, trail, waiting };
  return Object.fromEntries(Object.entries(records).map(([kind, { id }]) => [kind, id]));
}
