import { isDeepStrictEqual } from 'node:util';
import { v7 as uuidv7 } from 'uuid';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import type { AuditEvent } from '../audit/entry.js';
import type { JsonObject } from '../contracts/plugin.js';
import type { SourceRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { asMailkeepError, MailkeepError, parseOptions } from '../errors.js';
import { findById } from '../ids.js';
import { listAll } from '../paging.js';
import { cleanText } from '../text.js';
import { liveRuns } from './runs.js';
import { configSchema, connectorFor, contextFor, openSettings, sealSettings, shown } from './settings.js';
import { type Source, toSource } from './source.js';

/** The provider of the source that `ingest` uses. It has no connector. */
const DIRECT = 'direct';

export interface NewSource {
  /** Unique among the sources of its `userId`. */
  name: string;
  provider: string;
  /** As the connector's schema describes it. Never returned. */
  providerConfig?: Record<string, unknown>;
  /** The host's id of the user who owns it. */
  userId?: string | null;
}

export interface SourceChanges {
  name?: string;
  /** Laid over the stored settings; `null` removes one. */
  providerConfig?: Record<string, unknown>;
}

const label = z.string().transform(cleanText).pipe(z.string().trim().min(1).max(255));
const newSchema = z.strictObject({
  name: label,
  provider: z.string(),
  providerConfig: configSchema.default({}),
  userId: label.nullable().default(null),
});
const changesSchema = z.strictObject({ name: label.optional(), providerConfig: configSchema.optional() });

export function requireSource({ sources }: Repositories, id: string): Promise<SourceRecord> {
  return findById(sources, 'source', id);
}

export function allSources({ sources }: Repositories): Promise<SourceRecord[]> {
  return listAll(sources);
}

export function getSource(scope: Scope, id: string): Promise<Source> {
  return scope.read(async (repositories) => toSource(scope, repositories, await requireSource(repositories, id)));
}

export function listSources(scope: Scope): Promise<Source[]> {
  return scope.read(async (repositories) => {
    const sources: Source[] = [];
    for (const record of await allSources(repositories)) sources.push(await toSource(scope, repositories, record));
    return sources;
  });
}

export async function createSource(scope: Scope, input: NewSource): Promise<Source> {
  const { providerConfig, ...fields } = parseOptions(newSchema, input, 'source');
  const id = uuidv7();
  const settings = await checkSettings(scope, id, fields.provider, providerConfig);
  return scope.write(async (repositories) => {
    const record = { id, ...fields, settings };
    await refuseTakenName(repositories, record);
    return toSource(scope, repositories, await addSource(scope, repositories, record));
  });
}

/** The id of the source that `ingest` uses, which is made on first use. */
export async function directSourceId(scope: Scope): Promise<string> {
  const find = async ({ settings }: Repositories): Promise<string | undefined> =>
    (await settings.get([DIRECT]))[0]?.value as string | undefined;
  return (
    (await scope.read(find)) ??
    scope.write(async (repositories) => {
      const found = await find(repositories);
      if (found) return found;
      const id = uuidv7();
      await addSource(scope, repositories, { id, name: DIRECT, provider: DIRECT, userId: null, settings: {} });
      await repositories.settings.put([{ name: DIRECT, value: id }]);
      return id;
    })
  );
}

export async function updateSource(scope: Scope, id: string, input: SourceChanges): Promise<Source> {
  const { name, providerConfig } = parseOptions(changesSchema, input, 'source changes');
  const before = await scope.read((repositories) => requireSource(repositories, id));
  const changes: JsonObject = {};
  let settings: JsonObject | undefined;
  if (providerConfig) {
    const old = await openSettings(scope, id, before.settings);
    const config = Object.fromEntries(
      Object.entries({ ...old, ...providerConfig }).filter(([, value]) => value !== null),
    );
    settings = await checkSettings(scope, id, before.provider, config);
    for (const key of Object.keys(providerConfig).filter((given) => !isDeepStrictEqual(old[given], config[given]))) {
      changes[`providerConfig.${key}`] = { before: shown(before.settings[key]), after: shown(settings[key]) };
    }
  }
  return scope.write(async (repositories) => {
    const current = await requireSource(repositories, id);
    if (settings && !isDeepStrictEqual(current.settings, before.settings)) {
      throw new MailkeepError('CONFLICT', 'The settings of the source were changed meanwhile. Try again.');
    }
    const record = {
      ...current,
      name: name ?? current.name,
      settings: settings ?? current.settings,
      updatedAt: scope.now(),
    };
    if (record.name !== current.name) {
      await refuseTakenName(repositories, record);
      changes.name = { before: current.name, after: record.name };
    }
    await repositories.sources.put([record]);
    await appendAudit(scope, repositories, [sourceEvent('UPDATE', id, { changes })]);
    return toSource(scope, repositories, record);
  });
}

export function deleteSource(scope: Scope, id: string): Promise<void> {
  return scope.write(async (repositories) => {
    const { name, provider } = await requireSource(repositories, id);
    const { messages, sources, cursors, runs, skipped, settings } = repositories;
    const count = await messages.count({ op: 'eq', field: 'ingestionSourceId', value: id });
    if (count > 0) throw new MailkeepError('CONFLICT', `The source still has mail (${count}), so it stays.`);
    if ((await liveRuns(scope, repositories, id)).length > 0) {
      throw new MailkeepError('CONFLICT', 'The source is being read. Wait for the run to end.');
    }
    const where = { sourceId: id };
    await cursors.delete((await listAll(cursors, where)).map(({ key }) => key));
    await skipped.delete((await listAll(skipped, where)).map(({ key }) => key));
    await runs.delete((await listAll(runs, where)).map((run) => run.id));
    await sources.delete([id]);
    if (provider === DIRECT) await settings.delete([DIRECT]);
    await appendAudit(scope, repositories, [sourceEvent('DELETE', id, { name, provider })]);
  });
}

export function sourceEvent(actionType: AuditEvent['actionType'], targetId: string, details: JsonObject): AuditEvent {
  return { actionType, targetType: 'IngestionSource', targetId, details };
}

/** Tests the connection, and gives the settings in the form in which they are stored. */
async function checkSettings(scope: Scope, id: string, provider: string, config: JsonObject): Promise<JsonObject> {
  const connector = connectorFor(scope, provider);
  const context = contextFor(scope, provider, config);
  const sealed = await sealSettings(scope, id, connector, config);
  try {
    await connector.test(context);
  } catch (error) {
    throw asMailkeepError(error, 'SOURCE_FAILED', 'The source cannot be reached');
  }
  return sealed;
}

async function addSource(
  scope: Scope,
  repositories: Repositories,
  fields: Omit<SourceRecord, 'createdAt' | 'updatedAt'>,
): Promise<SourceRecord> {
  const record = { ...fields, createdAt: scope.now(), updatedAt: scope.now() };
  const { id, name, provider, userId } = record;
  await repositories.sources.put([record]);
  await appendAudit(scope, repositories, [sourceEvent('CREATE', id, { name, provider, userId })]);
  return record;
}

async function refuseTakenName(
  repositories: Repositories,
  own: Pick<SourceRecord, 'id' | 'name' | 'userId'>,
): Promise<void> {
  const sources = await allSources(repositories);
  if (sources.some(({ id, name, userId }) => id !== own.id && name === own.name && userId === own.userId)) {
    throw new MailkeepError('CONFLICT', `There is already a source named ${JSON.stringify(own.name)}.`);
  }
}
