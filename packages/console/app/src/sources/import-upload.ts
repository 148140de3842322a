import type { Provider, Source } from '@mailkeep/core';
import { api } from '../api';
import { formatTime } from '../format';
import type { useSession } from '../session';
import { isRunning, providerName } from './names';
import { namesOf, shapeOf } from './settings/shape';

type Session = ReturnType<typeof useSession>;

/** One provider for each connector that reads uploads. The others are its aliases. */
export function uploadProviders(all: Provider[]): Provider[] {
  return all.filter(
    (each) => all.find(({ connector }) => connector === each.connector) === each && takes(each, 'uploadedFilePath'),
  );
}

export function takes({ schema }: Provider, setting: string): boolean {
  return namesOf(shapeOf(schema)).includes(setting);
}

export function mayReuseSource({ can }: Session): boolean {
  return can('read:ingestion') && can('update:ingestion') && can('sync:ingestion');
}

function nameFor({ provider }: Provider): string {
  return provider === 'file_import' ? 'Uploads' : `Uploads (${providerName(provider)})`;
}

/** Duplicates are known only within a source, so all of a person's uploads go to the same one. */
export async function findUploads(me: Session, provider: Provider): Promise<Source | undefined> {
  if (!mayReuseSource(me)) return undefined;
  const source = (await api.get('/ingestion-sources')).find(
    (each) => each.userId === me.id && each.provider === provider.provider && each.name === nameFor(provider),
  );
  // A run that still waits its turn would read the new file in place of its own.
  if (source && isRunning(source)) throw new Error('Your last upload is still being imported. Wait for it to end.');
  if (source?.status === 'paused') throw new Error(`The source “${source.name}” is paused. Resume it first.`);
  return source;
}

/** Starts the import, and gives the id of its source. */
export async function importUpload(
  me: Session,
  provider: Provider,
  providerConfig: Record<string, unknown>,
): Promise<string> {
  const source = await findUploads(me, provider);
  if (!source) {
    const name = mayReuseSource(me) ? nameFor(provider) : `Upload of ${formatTime(new Date().toISOString())}`;
    return (await api.post('/ingestion-sources', { body: { name, provider: provider.provider, providerConfig } })).id;
  }
  const params = { id: source.id };
  await api.put('/ingestion-sources/{id}', { params, body: { providerConfig } });
  await api.post('/ingestion-sources/{id}/import', { params });
  return source.id;
}
