import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { Connector, ConnectorContext } from '../contracts/connector.js';
import type { Json, JsonObject } from '../contracts/plugin.js';
import { MailkeepError, parseOptions } from '../errors.js';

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
export function secretNames(connector: Connector): Set<string> {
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

export function sealSettings(scope: Scope, sourceId: string, connector: Connector, config: JsonObject): JsonObject {
  const secrets = secretNames(connector);
  return mapValues(config, (value, name) => {
    if (!secrets.has(name)) return value;
    const nonce = randomBytes(12);
    const cipher = createCipheriv('aes-256-gcm', keyFor(scope, name), nonce).setAAD(Buffer.from(sourceId + name));
    const sealed = [nonce, cipher.update(JSON.stringify(value)), cipher.final(), cipher.getAuthTag()];
    return { [SEALED]: Buffer.concat(sealed).toString('base64') };
  });
}

export function openSettings(scope: Scope, sourceId: string, settings: JsonObject): JsonObject {
  return mapValues(settings, (value, name) => {
    const text = (Object(value) as JsonObject)[SEALED];
    if (typeof text !== 'string') return value;
    const sealed = Buffer.from(text, 'base64');
    const decipher = createDecipheriv('aes-256-gcm', keyFor(scope, name), sealed.subarray(0, 12));
    try {
      decipher.setAAD(Buffer.from(sourceId + name)).setAuthTag(sealed.subarray(-16));
      return JSON.parse(Buffer.concat([decipher.update(sealed.subarray(12, -16)), decipher.final()]).toString());
    } catch (cause) {
      throw new MailkeepError('WRONG_SECRET', `The setting ${name} was stored with another secret.`, { cause });
    }
  });
}

function keyFor({ secret, tenantId }: Scope, name: string): Buffer {
  if (secret === undefined) {
    throw new MailkeepError('SECRET_REQUIRED', `The setting ${name} is stored encrypted. Give createArchive a secret.`);
  }
  return Buffer.from(hkdfSync('sha256', secret, tenantId, 'mailkeep source settings', 32));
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
  return SEALED in Object(value) ? '***' : (value ?? null);
}
