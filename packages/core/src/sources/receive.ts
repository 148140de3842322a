import { v7 as uuidv7 } from 'uuid';
import { type Kernel, type Scope, scopeOf } from '../archive/kernel.js';
import type { Connector, Inbox } from '../contracts/connector.js';
import type { SourceRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { tenantIdField } from '../fields.js';
import { DeletedBefore, ingest } from '../ingest/direct.js';
import { listAll } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { addSource } from './sources.js';

/** The tenant's oldest source of the provider that no user owns, made on first use. */
async function receivingSource(scope: Scope, { name, provider }: Connector): Promise<SourceRecord> {
  const find = async ({ sources }: Repositories): Promise<SourceRecord | undefined> =>
    (await listAll(sources, { provider })).find(({ userId }) => userId === null);
  const fields = { name, provider, userId: null, settings: {}, isRestricted: false };
  return (
    (await scope.read(find)) ??
    scope.write(
      async (repositories) => (await find(repositories)) ?? addSource(scope, repositories, { id: uuidv7(), ...fields }),
    )
  );
}

export function inboxFor(kernel: Kernel, connector: Connector): Inbox {
  return {
    maxMessageBytes: kernel.limits.maxMessageBytes,
    deliver: (tenantId, raw, envelope) =>
      kernel.lifecycle.run('archive the message', undefined, async (signal) => {
        const scope = scopeOf(
          kernel,
          parseOptions(tenantIdField, tenantId, 'tenant id'),
          `system:${connector.name}`,
          signal,
        );
        const source = await receivingSource(scope, connector);
        if (source.isPaused) throw new MailkeepError('UNAVAILABLE', 'The source is paused.');
        await ingest(scope, raw, { ...envelope, sourceId: source.id }).catch((error: unknown) => {
          // Mail that was deleted stays so, and its sender has nothing to try again.
          if (!(error instanceof DeletedBefore)) throw error;
        });
      }),
    reportError: (error) => kernel.events.fail(error, null, `The connector ${connector.name} could not take a message`),
  };
}
