import type { Inbox } from '@mailkeep/core';
import type { Options } from './options.js';
import { readReport } from './report.js';
import { domainOf, normalDomain, type Target } from './routing.js';

/** The archive copies the message for each delivery, and commits those that come together in one transaction. */
const BYTES_AT_ONCE = 4 * 1024 * 1024;
const MAILBOXES_AT_ONCE = 64;

/** Resolves once every mailbox has the message. When the client repeats it after a failure, the archive deduplicates. */
export async function deliver(inbox: Inbox, options: Options, sent: Buffer, targets: readonly Target[]): Promise<void> {
  const report = await readReport(sent);
  const raw = (options.unwrap && report?.original) || sent;
  const tags = report?.tags ?? [];
  const domains = new Set(options.domains.map(normalDomain));
  const parties = report && domains.size > 0 ? [...report.senders, ...report.recipients] : [];
  const people = parties.filter((address) => domains.has(domainOf(address)));
  const step = Math.min(MAILBOXES_AT_ONCE, Math.ceil(BYTES_AT_ONCE / raw.length));

  for (const tenant of new Set(targets.map((target) => target.tenant))) {
    // One tenant must not learn another's addresses.
    const own = targets.filter((target) => target.tenant === tenant);
    const routed = own.length > 1 ? own.filter(({ isListed }) => !isListed).map(({ address }) => address) : [];
    const recipients = report?.recipients ?? routed;
    const mailboxes = [...new Set(people.length > 0 ? people : own.map(({ address }) => address))];
    for (let i = 0; i < mailboxes.length; i += step) {
      const outcomes = await Promise.allSettled(
        mailboxes.slice(i, i + step).map((mailbox) => inbox.deliver(tenant, raw, { mailbox, recipients, tags })),
      );
      for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    }
  }
}
