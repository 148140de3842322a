import { isDeepStrictEqual } from 'node:util';
import { v7 as uuidv7 } from 'uuid';
import { z } from 'zod';
import { demand } from '../access/authorize.js';
import { forbidden } from '../access/denial.js';
import type { Scope } from '../archive/kernel.js';
import { cronSchema } from '../archive/option-fields.js';
import { appendAudit } from '../audit/chain.js';
import { changesBetween } from '../audit/changes.js';
import type { JsonObject } from '../contracts/plugin.js';
import type { SourceRecord, SourceSelection } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { asMailkeepError, invalidField, isMailkeepError, MailkeepError } from '../errors.js';
import { identifierField, nameField, refuseTakenName, withChanges } from '../fields.js';
import { widenSourceHolds } from '../links/standing.js';
import { deleteAll } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { hasLimitedReach } from '../reach/reach.js';
import { announceEnd } from '../runs/course.js';
import { dispatchRun } from '../runs/dispatch.js';
import { liveRuns } from '../runs/run.js';
import { untilAborted } from '../streams.js';
import { type Admitted, admitSettings } from './admit.js';
import { cancelRuns } from './cancel.js';
import { selectionSchema } from './selection.js';
import { configSchema, connectionFor, connectorFor, sealSettings, shown } from './settings.js';
import { allSources, mayDo, openSource, type Source, sourceEvent, toSource, toSources } from './source.js';
import { beginSync } from './sync.js';

/** What `sources.create` takes. `sources.providers` lists the providers that are installed. */
export interface NewSource {
  /** Unique among the sources of its `userId`. */
  name: string;
  provider: string;
  /** As the connector's schema describes it. Never returned. */
  providerConfig?: Record<string, unknown>;
  /** Its owner. Default: the actor. Only the host and super admins may name another. */
  userId?: string | null;
  /** When background work reads it: cron, in UTC, or `null` for never. Default: the connector's. */
  schedule?: string | null;
  selection?: SourceSelection;
}

/** What `sources.update` takes. The provider and the owner cannot be changed. */
export interface SourceChanges {
  name?: string;
  /** Laid over the stored settings; `null` removes one. */
  providerConfig?: Record<string, unknown>;
  /** Pausing cancels its runs, and no other starts until it is active again. */
  status?: 'active' | 'paused';
  schedule?: string | null;
  /** Replaces the whole selection. Other folders make the next run read everything again, which stores nothing twice. */
  selection?: SourceSelection;
}

const planShape = { schedule: cronSchema.nullable().optional(), selection: selectionSchema.optional() };

/** Checks what `sources.create` takes. The connector's own schema then checks `providerConfig`. */
export const newSourceSchema = z.strictObject({
  ...planShape,
  name: nameField,
  provider: z.string(),
  providerConfig: configSchema.optional(),
  userId: identifierField(255).nullable().optional(),
});

/** Checks what `sources.update` takes. The connector's own schema then checks `providerConfig`. */
export const sourceChangesSchema = z.strictObject({
  ...planShape,
  name: nameField.optional(),
  providerConfig: configSchema.optional(),
  status: z.enum(['active', 'paused']).optional(),
});

export async function getSource(scope: Scope, id: string): Promise<Source> {
  return (await scope.read((repositories) => openSource(scope, repositories, id, 'read'))).source;
}

export function listSources(scope: Scope): Promise<Source[]> {
  return scope.read(async (repositories) => {
    const sources = await toSources(scope, repositories, await allSources(repositories));
    return sources.filter((source) => mayDo(scope, 'read', source));
  });
}

export async function createSource(scope: Scope, input: NewSource, options: { start?: boolean } = {}): Promise<Source> {
  const { start } = parseOptions(z.strictObject({ start: z.boolean().optional() }), options, 'options');
  const own = scope.caller?.id ?? null;
  const {
    providerConfig = {},
    userId = own,
    schedule,
    selection = {},
    ...named
  } = parseOptions(newSourceSchema, input, 'source');
  if (userId !== own) demand(scope, 'manage:all');
  const draft = { id: uuidv7(), ...named, userId, settings: {}, isRestricted: hasLimitedReach(scope) };
  if (!mayDo(scope, 'create', { ...draft, status: 'active' })) throw forbidden('create:ingestion');

  const admitted = await admitSettings(scope, draft, providerConfig);
  const tested = await testSettings(scope, draft, admitted);
  const plan = {
    schedule: schedule === undefined ? (connectorFor(scope, draft.provider).defaultSchedule ?? null) : schedule,
    selection,
  };
  const { source, run } = await scope.write(async (repositories) => {
    await refuseOwnersName(repositories, draft);
    const record = await addSource(scope, repositories, { ...draft, ...tested, ...plan });
    const first =
      start && !record.isPendingAuth
        ? await beginSync(scope, repositories, record, { settings: {}, attempts: 0 })
        : undefined;
    return { source: await toSource(scope, repositories, record), run: first };
  });
  if (run) await dispatchRun(scope, run.id);
  return source;
}

export async function updateSource(scope: Scope, id: string, input: SourceChanges): Promise<Source> {
  const { name, providerConfig, status, schedule, selection } = parseOptions(
    sourceChangesSchema,
    input,
    'source changes',
  );
  const { record: before } = await scope.read((repositories) => openSource(scope, repositories, id, 'update'));
  const admitted = providerConfig && (await admitSettings(scope, before, providerConfig));
  const tested = admitted && (await testSettings(scope, before, admitted));
  const settings = tested?.settings;

  const { source, cancelled } = await scope.write(async (repositories) => {
    const { record: current, source: seen } = await openSource(scope, repositories, id, 'update');
    if (settings && !isDeepStrictEqual(current.settings, before.settings)) {
      throw new MailkeepError('CONFLICT', 'The settings of the source were changed meanwhile. Try again.');
    }
    if (!mayDo(scope, 'update', withChanges(seen, { name }))) throw forbidden('update:ingestion', id);
    const plain = withChanges(current, {
      name,
      schedule,
      selection,
      isPaused: status && status === 'paused',
      updatedAt: scope.now(),
    });
    const record = withChanges(plain, { ...tested, isRestricted: admitted?.isRestricted });
    if (record.name !== current.name) await refuseOwnersName(repositories, record);
    await repositories.sources.put([record]);
    if (record.name !== current.name) await widenSourceHolds(repositories, id);
    const foldersOf = ({ selection: own }: SourceRecord): unknown => [own.includeFolders, own.excludeFolders];
    if (!isDeepStrictEqual(foldersOf(record), foldersOf(current)))
      await deleteAll(repositories.cursors, { sourceId: id });

    const { changes } = changesBetween(current, plain);
    for (const key of admitted?.changed ?? []) {
      changes[`providerConfig.${key}`] = { before: shown(before.settings[key]), after: shown(settings?.[key]) };
    }
    const isPausing = record.isPaused && !current.isPaused;
    await appendAudit(scope, repositories, [sourceEvent(isPausing ? 'PAUSE' : 'UPDATE', id, { changes })]);
    const runs = isPausing ? await cancelRuns(scope, repositories, { sourceId: id, kind: 'sync' }) : [];
    return { source: await toSource(scope, repositories, record), cancelled: runs };
  });
  for (const run of cancelled) announceEnd(scope, run);
  return source;
}

export function deleteSource(scope: Scope, id: string): Promise<void> {
  return scope.write(async (repositories) => {
    const { name, provider } = (await openSource(scope, repositories, id, 'delete')).record;
    const { messages, sources, cursors, runs, skipped } = repositories;
    if ((await messages.list({ where: { op: 'eq', field: 'ingestionSourceId', value: id }, limit: 1 })).length > 0) {
      throw new MailkeepError('CONFLICT', 'The source still has mail, so it stays.');
    }
    const where = { sourceId: id };
    if ((await liveRuns(scope, repositories, where)).length > 0) {
      throw new MailkeepError('CONFLICT', 'The source is being read. Cancel the run, or wait for it to end.');
    }
    await deleteAll(cursors, where);
    await deleteAll(skipped, where);
    await deleteAll(runs, where);
    await sources.delete([id]);
    await appendAudit(scope, repositories, [sourceEvent('DELETE', id, { name, provider })]);
  });
}

/** Tests the connection, and gives the settings in the form in which they are stored. */
async function testSettings(
  scope: Scope,
  { id, provider }: Pick<SourceRecord, 'id' | 'provider'>,
  admitted: Admitted,
): Promise<Pick<SourceRecord, 'settings' | 'isPendingAuth'>> {
  const { connector, context } = await connectionFor(scope, provider, admitted);
  const sealed = await sealSettings(scope, id, connector, admitted.config);
  if (connector.consent?.(context)?.isGiven === false) return { settings: sealed, isPendingAuth: true };
  // The test may use a refresh token up, and get the next.
  const renewed: JsonObject = {};
  const saveSettings = async (changes: JsonObject): Promise<void> => void Object.assign(renewed, changes);
  try {
    await untilAborted(scope.signal, () => connector.test({ ...context, saveSettings }));
  } catch (error) {
    if (isMailkeepError(error, 'INVALID_INPUT') && !error.errors) throw invalidField('providerConfig', error.message);
    // It is not the source that is missing, but something that it names.
    if (isMailkeepError(error, 'NOT_FOUND')) throw new MailkeepError('SOURCE_FAILED', error.message, { cause: error });
    throw asMailkeepError(error, 'SOURCE_FAILED', 'The source cannot be reached');
  }
  return { settings: { ...sealed, ...(await sealSettings(scope, id, connector, renewed)) }, isPendingAuth: false };
}

export async function addSource(
  scope: Scope,
  repositories: Repositories,
  fields: Pick<SourceRecord, 'id' | 'userId' | 'name' | 'provider' | 'settings' | 'isRestricted'> &
    Partial<SourceRecord>,
): Promise<SourceRecord> {
  const record = {
    ...{ isPaused: false, isPendingAuth: false, schedule: null, selection: {}, ...fields },
    ...{ lastRunId: null, lastSuccessAt: null, staleReportedAt: null, createdAt: scope.now(), updatedAt: scope.now() },
  };
  const { id, name, provider, userId, schedule, selection } = record;
  await repositories.sources.put([record]);
  await appendAudit(scope, repositories, [sourceEvent('CREATE', id, { name, provider, userId, schedule, selection })]);
  return record;
}

async function refuseOwnersName(
  repositories: Repositories,
  own: Pick<SourceRecord, 'id' | 'name' | 'userId'>,
): Promise<void> {
  const siblings = (await allSources(repositories)).filter(({ userId }) => userId === own.userId);
  refuseTakenName('source', own, siblings);
}
