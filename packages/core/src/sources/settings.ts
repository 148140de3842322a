import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { Connector, ConnectorContext } from '../contracts/connector.js';
import type { Json, JsonObject } from '../contracts/plugin.js';
import { MailkeepError, parseOptions } from '../errors.js';
import { seal, unseal } from '../keys/cipher.js';

const SEALED = '$sealed';

export function connectorFor(scope: Scope, provider: string): Connector {
  const connector = scope.connectors.get(provider);
  if (connector) return connector;
  const known = [...scope.connectors.keys()].join(', ') || 'none';
  const message = `No connector serves the provider ${JSON.stringify(provider)}. Installed providers: ${known}.`;
  throw new MailkeepError('INVALID_INPUT', message, { errors: [{ field: 'provider', message }] });
}

export function contextFor(scope: Scope, provider: string, config: JsonObject): ConnectorContext {
  const { maxMessageBytes, maxZipDepth } = scope.limits;
  const settings = parseOptions(connectorFor(scope, provider).settings, config, `providerConfig for ${provider}`);
  return { provider, settings, signal: scope.signal, limits: { maxMessageBytes, maxZipDepth } };
}

/** The top-level settings that are marked as secret, or hold something that is. */
function secretNames(connector: Connector): Set<string> {
  const schema = z.toJSONSchema(connector.settings, { io: 'input', unrepresentable: 'any' });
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

function isSealed(value: Json | undefined): value is { [SEALED]: string } {
  return typeof Object(value)[SEALED] === 'string';
}

function mapValues(object: JsonObject, change: (value: Json, name: string) => Json): JsonObject {
  return Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]));
}

/** A `providerConfig` as JSON. As in `JSON.stringify`, a key whose value is `undefined` is left out. */
export const configSchema: z.ZodType<JsonObject> = z.record(z.string(), z.unknown()).transform((config, context) => {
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
