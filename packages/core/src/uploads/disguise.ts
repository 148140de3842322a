import { dirname, sep } from 'node:path';
import type { Connector, ConnectorItem } from '../contracts/connector.js';
import type { UploadRecord } from '../contracts/records.js';
import { isMailkeepError, MailkeepError, messageOf } from '../errors.js';

/** The same connector, whose keys, reasons and errors name an upload as its uploader knows it, not by the server's path. */
export function withUploadNamed(connector: Connector, { id, path }: UploadRecord): Connector {
  const [real, known] = [dirname(path) + sep, `uploads/${id}/`];
  const outward = (text: string): string => String(text).replaceAll(real, known);
  const rethrow = (cause: unknown): never => {
    if (!messageOf(cause).includes(real)) throw cause;
    throw new MailkeepError(isMailkeepError(cause) ? cause.code : 'SOURCE_FAILED', outward(messageOf(cause)), {
      cause,
    });
  };
  const named = (item: ConnectorItem): ConnectorItem => ({
    ...item,
    ...('key' in item && typeof item.key === 'string' && { key: outward(item.key) }),
    ...('reason' in item && { reason: outward(item.reason) }),
  });
  const { name, provider, mode, settings } = connector;
  return {
    ...{ name, provider, mode, settings },
    test: (context) => connector.test(context).catch(rethrow),
    mailboxes: (context) => connector.mailboxes(context).catch(rethrow),
    async *read(context) {
      const retry = context.retry.map((key) => (key.startsWith(known) ? real + key.slice(known.length) : key));
      try {
        for await (const item of connector.read({ ...context, retry })) yield named(item);
      } catch (error) {
        rethrow(error);
      }
    },
  };
}
