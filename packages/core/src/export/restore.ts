import { z } from 'zod';
import { demand } from '../access/authorize.js';
import type { Scope } from '../archive/kernel.js';
import { progressCounter, type TaskOptions, taskShape } from '../archive/progress.js';
import { recordAudit } from '../audit/chain.js';
import type { RestoreItem } from '../contracts/connector.js';
import { asMailkeepError, invalidField, isMailkeepError } from '../errors.js';
import { textField } from '../fields.js';
import { Originals, orDamage } from '../originals/read.js';
import { parseOptions } from '../parse-options.js';
import { hasLimitedReach } from '../reach/reach.js';
import type { MessageFailure } from '../search/indexer.js';
import { savingIn } from '../sources/run-services.js';
import { type Connection, configSchema, connectionFor, openSettings } from '../sources/settings.js';
import { openSource } from '../sources/source.js';
import { type ExportSelection, planExport, selectionSchema } from './export.js';

/** Which mail `archive.restore` appends to which account. */
export interface RestoreOptions extends ExportSelection, TaskOptions {
  /** The account to append to: that of a source, or one given by its settings. */
  target: { sourceId: string } | { provider: string; providerConfig: Record<string, unknown> };
  /** A folder below which the messages' own folders are made. */
  parentFolder?: string;
}

/** What `archive.restore` did, counted in messages. Running it again doubles nothing. */
export interface RestoreResult {
  restored: number;
  /** Each of their folders had them already. */
  present: number;
  failed: number;
  failures: MessageFailure[];
}

const optionsSchema = selectionSchema.extend({
  ...taskShape,
  target: z.union(
    [z.strictObject({ sourceId: z.string() }), z.strictObject({ provider: z.string(), providerConfig: configSchema })],
    'Expected { sourceId } or { provider, providerConfig }',
  ),
  parentFolder: textField(500).min(1).optional(),
});

async function connect(scope: Scope, to: z.output<typeof optionsSchema>['target']): Promise<Connection> {
  if ('provider' in to) {
    demand(scope, 'create:ingestion');
    return connectionFor(scope, to.provider, { config: to.providerConfig, isRestricted: hasLimitedReach(scope) });
  }
  const { id, provider, settings, isRestricted } = (
    await scope.read((repositories) => openSource(scope, repositories, to.sourceId, 'update'))
  ).record;
  const { connector, context } = await connectionFor(scope, provider, {
    config: await openSettings(scope, id, settings),
    isRestricted,
  });
  return { connector, context: { ...context, saveSettings: await savingIn(scope, id, connector) } };
}

export async function restoreMessages(scope: Scope, options: RestoreOptions): Promise<RestoreResult> {
  const {
    target,
    parentFolder,
    onProgress: _,
    signal: __,
    ...selection
  } = parseOptions(optionsSchema, options, 'restore options');
  const { connector, context } = await connect(scope, target);
  if (!connector.restore) throw invalidField('target', `Mail cannot be restored to the provider ${context.provider}.`);
  const { request, matches } = await planExport(scope, 'restore', selection);
  const failures = [...matches.unknown];
  const advance = progressCounter(scope, options, matches.total);

  async function* items(): AsyncGenerator<RestoreItem> {
    for await (const page of matches.pages) {
      const originals = await Originals.of(scope, page);
      for (const message of page) {
        const { id, folders, sourceTime, receivedAt, sentAt } = message;
        const raw = await orDamage(originals.whole(message));
        const paths = (folders.length > 0 ? folders : ['INBOX']).map((path) =>
          parentFolder ? `${parentFolder}/${path}` : path,
        );
        if (isMailkeepError(raw)) failures.push({ id, reason: raw.message });
        else yield { id, raw, folders: paths, time: new Date(sourceTime ?? receivedAt ?? sentAt) };
        advance(1);
      }
    }
  }

  const counts = { restored: 0, present: 0 };
  try {
    const mailbox = (await connector.mailboxes(context))[0]?.address;
    const event = { actionType: 'EXPORT', targetType: 'ArchivedEmail', targetId: null } as const;
    const details = {
      ...request,
      target: { provider: context.provider, mailbox, host: Object(context.settings).host },
      parentFolder,
    };
    // Before the first message, so that a crash cannot leave a restore without an entry.
    await recordAudit(scope, { ...event, details: { ...details, matches: matches.total } });
    for await (const outcome of connector.restore(context, items())) {
      if (outcome.kind === 'failed') failures.push({ id: outcome.id, reason: outcome.reason });
      else counts[outcome.kind]++;
    }
    await recordAudit(scope, { ...event, details: { ...details, ...counts, failed: failures.length } });
  } catch (error) {
    scope.signal.throwIfAborted();
    throw asMailkeepError(error, 'SOURCE_FAILED', 'Could not restore the mail');
  }
  return { ...counts, failed: failures.length, failures };
}
