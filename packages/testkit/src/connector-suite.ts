import { describe, it } from 'vitest';
import { type CheckContext, CONNECTOR_CHECKS } from './connector-checks.js';
import { samples } from './connector-samples.js';
import { type ConnectorCapabilities, type SetUpSource, SourceDriver } from './connector-source.js';

export type { ConnectorCapabilities, SetUpSource, SourceMessage, TestSource } from './connector-source.js';

/**
 * Declares the tests that every Connector must pass. `setUp` is called for each test, and returns a fresh source that
 * holds the given messages.
 *
 * @example
 * connectorSuite('pop3', async (messages) => {
 *   const server = await startServer(messages);
 *   return { connector: pop3(), settings: server.settings, add: server.deliver, close: server.stop };
 * }, { folders: false });
 */
export function connectorSuite(name: string, setUp: SetUpSource, capabilities: ConnectorCapabilities = {}): void {
  describe(`Connector: ${name}`, () => {
    for (const [title, check] of Object.entries(CONNECTOR_CHECKS)) {
      it(title, ({ skip }) => runCheck(check, setUp, capabilities, skip));
    }
  });
}

export async function runCheck(
  check: (context: CheckContext) => Promise<void>,
  setUp: SetUpSource,
  { folders = true, exactBytes = true }: ConnectorCapabilities,
  skip: CheckContext['skip'],
): Promise<void> {
  const { first, later } = samples(folders);
  const source = await setUp(first);
  try {
    await source.connector.start?.();
    await check({ driver: new SourceDriver(source), capabilities: { folders, exactBytes }, first, later, skip });
  } finally {
    try {
      await source.connector.close?.();
    } finally {
      await source.close?.();
    }
  }
}
