import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { Connector, ConnectorContext } from '../contracts/connector.js';
import type { Json, JsonObject } from '../contracts/plugin.js';
import { invalidField, MailkeepError } from '../errors.js';
import { seal, unseal } from '../keys/cipher.js';
import { parseOptions } from '../parse-options.js';
import { checkPlaces } from '../reach/places.js';
import { limitedReach } from '../reach/reach.js';
import { withUploadNamed } from '../uploads/disguise.js';
import { uploadOf } from '../uploads/use.js';

const SEALED = '$sealed';

export function connectorFor(scope: Scope, provider: string): Connector {
  const connector = scope.connectors.get(provider);
  if (connector) return connector;
  const known = [...scope.connectors.keys()].join(', ') || 'none';
  throw invalidField(
    'provider',
    `No connector serves the provider ${JSON.stringify(provider)}. Installed providers: ${known}.`,
  );
}

export interface Connection {
  connector: Connector;
  context: ConnectorContext;
}

/** Checks the settings, and what they name against the reach of whoever gave them. */
export async function connectionFor(
  scope: Scope,
  provider: string,
  { config, isRestricted }: { config: JsonObject; isRestricted: boolean },
): Promise<Connection> {
  const { maxMessageBytes, maxZipDepth } = scope.limits;
  const connector = connectorFor(scope, provider);
  const upload = config.uploadedFilePath
    ? await scope.read((repositories) => uploadOf(repositories, config))
    : undefined;
  const resolved = upload ? { ...config, uploadedFilePath: upload.path } : config;
  const settings = parseOptions(connector.settings, resolved, `providerConfig for ${provider}`);
  const reach = isRestricted ? limitedReach(scope, upload ? [upload.path] : []) : undefined;
  if (reach) await checkPlaces(reach, config);
  return {
    connector: upload ? withUploadNamed(connector, upload) : connector,
    context: { provider, settings, signal: scope.signal, limits: { maxMessageBytes, maxZipDepth }, reach },
  };
}

export function settingsJsonSchema(connector: Connector): z.core.JSONSchema.JSONSchema {
  return z.toJSONSchema(connector.settings, { io: 'input', unrepresentable: 'any' });
}

/** The top-level settings that are marked as secret, or hold something that is. */
function secretNames(connector: Connector): Set<string> {
  const schema = settingsJsonSchema(connector);
  const names = new Set<string>();
  const holdsSecret = (node: unknown): boolean => {
    const text = JSON.stringify(node);
    return (
      text.includes('"secret":true') || (text.includes('"$ref":') && JSON.stringify(schema).includes('"secret":true'))
    );
  };
  const visit = (node: z.core.JSONSchema.JSONSchema): void => {
    for (const [name, property] of Object.entries(node.properties ?? {})) if (holdsSecret(property)) names.add(name);
    for (const part of [node.anyOf, node.oneOf, node.allOf, Object.values(node.$defs ?? {})].flat())
      if (part) visit(part);
  };
  visit(schema);
  return names;
}

/** Without a secret value among them, no key is needed. */
export async function sealSettings(
  scope: Scope,
  sourceId: string,
  connector: Connector,
  config: JsonObject,
): Promise<JsonObject> {
  const secrets = secretNames(connector);
  if (!Object.keys(config).some((name) => secrets.has(name))) return config;
  const { settings: key } = await scope.keys.of(scope);
  return mapValues(config, (value, name) =>
    secrets.has(name)
      ? { [SEALED]: seal(key, Buffer.from(JSON.stringify(value)), sourceId + name).toString('base64') }
      : value,
  );
}

export async function openSettings(scope: Scope, sourceId: string, settings: JsonObject): Promise<JsonObject> {
  if (!Object.values(settings).some(isSealed)) return settings;
  const { settings: key } = await scope.keys.of(scope);
  return mapValues(settings, (value, name) => {
    if (!isSealed(value)) return value;
    const plain = unseal(key, Buffer.from(value[SEALED], 'base64'), sourceId + name);
    if (!plain) throw new MailkeepError('DAMAGED', `The stored setting ${name} was changed, and cannot be decrypted.`);
    return JSON.parse(plain.toString());
  });
}

export function sealedNames(settings: JsonObject): string[] {
  return Object.keys(settings).filter((name) => isSealed(settings[name]));
}

function isSealed(value: Json | undefined): value is { [SEALED]: string } {
  return typeof Object(value)[SEALED] === 'string';
}

/** In settings that are laid over others, `null` removes one. */
export function withoutNulls(config: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(config).filter(([, value]) => value !== null));
}

function mapValues(object: JsonObject, change: (value: Json, name: string) => Json): JsonObject {
  return Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]));
}

/** A `providerConfig` as JSON. As in `JSON.stringify`, a key whose value is `undefined` is left out. */
export const configSchema: z.ZodType<JsonObject, Record<string, unknown>> = z
  .record(z.string(), z.unknown())
  .transform((config, context) => {
    try {
      return JSON.parse(JSON.stringify(config)) as JsonObject;
    } catch {
      context.addIssue('Expected values that JSON can hold');
      return z.NEVER;
    }
  });

/** A stored setting as the audit chain may show it. */
export function shown(value: Json | undefined): Json {
  return isSealed(value) ? '***' : (value ?? null);
}
