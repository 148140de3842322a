import { MailkeepError } from '@mailkeep/core';
import type { Client } from './client.js';
import { indexDefinition, LAYOUT } from './layout.js';
import { NO_INDEX } from './refusal.js';

interface IndexState {
  settings?: { index?: { uuid?: string } };
  mappings?: { _meta?: { mailkeep?: number } };
}

/** The UUID of the index behind the alias, if there is one. */
export async function findIndex(client: Client): Promise<string | undefined> {
  const { index } = client.settings;
  const path = `/${index}?filter_path=*.settings.index.uuid,*.mappings._meta,error`;
  const reply = await client.call<Record<string, IndexState>>('GET', path, { unless: NO_INDEX });
  if (!reply) return undefined;
  const [state, ...others] = Object.values(reply);
  if (index in reply || others.length > 0 || state?.mappings?._meta?.mailkeep !== LAYOUT) {
    const advice = 'is not an alias of one index that this version of Mailkeep made. Choose another name for index.';
    throw new MailkeepError('CONFLICT', `OpenSearch at ${client.place}: "${index}" ${advice}`);
  }
  return state.settings?.index?.uuid;
}

/** Gives the index's UUID, and makes the index if it is missing. Several processes may do so at once. */
export async function ensureIndex(client: Client): Promise<string> {
  const found = await findIndex(client);
  if (found) return found;
  const alias = client.settings.index;
  const name = `${alias}-v${LAYOUT}`;
  const body = indexDefinition(client.settings);
  await client.call('PUT', `/${name}`, { body, unless: 'resource_already_exists_exception' });
  const made = await findIndex(client);
  if (made) return made;
  const advice = `The index "${name}" lacks its alias "${alias}". Add the alias, or delete the index to have it rebuilt.`;
  throw new MailkeepError('CONFLICT', `OpenSearch at ${client.place}: ${advice}`);
}
