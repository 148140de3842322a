import type { Scope } from '../archive/kernel.js';
import type { JsonObject } from '../contracts/plugin.js';
import { settingsJsonSchema } from './settings.js';

/** What a source can be. */
export interface Provider {
  provider: string;
  /** The plugin that serves it. */
  connector: string;
  mode: 'import' | 'sync';
  /** The JSON Schema of its `providerConfig`. A credential has `secret: true`. */
  schema: JsonObject;
}

export async function listProviders({ connectors }: Scope): Promise<Provider[]> {
  return [...connectors].map(([provider, connector]) => ({
    provider,
    connector: connector.name,
    mode: connector.mode ?? 'sync',
    schema: JSON.parse(JSON.stringify(settingsJsonSchema(connector))),
  }));
}
