import { setTimeout } from 'node:timers/promises';
import type { Scope } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import type { Connector, ConnectorContext } from '../contracts/connector.js';
import type { JsonObject } from '../contracts/plugin.js';
import { advanceRun } from '../runs/course.js';
import { sealSettings, shown } from './settings.js';
import { requireSource, sourceEvent } from './source.js';

/** Shorter waits are not worth two commits. */
const SHOWN_FROM_MS = 1000;
const MAX_WAIT_MS = 86_400_000;

export function waitingIn(scope: Scope, runId: string): NonNullable<ConnectorContext['wait']> {
  const show = (throttledUntil: number | null): Promise<unknown> =>
    scope.write((repositories) => advanceRun(scope, repositories, runId, () => ({ state: { throttledUntil } })));
  return async (asked) => {
    const ms = Math.min(MAX_WAIT_MS, Math.ceil(asked));
    if (ms >= SHOWN_FROM_MS) await show(scope.now() + ms);
    await setTimeout(ms, undefined, { signal: scope.signal }).catch(() => scope.signal.throwIfAborted());
    if (ms >= SHOWN_FROM_MS) await show(null);
  };
}

/** A token that was refreshed belongs to the settings that it came from, so it is dropped if those have changed. */
export async function savingIn(
  scope: Scope,
  sourceId: string,
  connector: Connector,
): Promise<NonNullable<ConnectorContext['saveSettings']>> {
  const { updatedAt } = await scope.read((repositories) => requireSource(repositories, sourceId));
  return async (changes: JsonObject) => {
    const sealed = await sealSettings(scope, sourceId, connector, changes);
    await scope.write(async (repositories) => {
      const source = await requireSource(repositories, sourceId);
      if (source.updatedAt !== updatedAt) return;
      await repositories.sources.put([{ ...source, settings: { ...source.settings, ...sealed } }]);
      const shownChanges = Object.keys(sealed).map((name) => [
        `providerConfig.${name}`,
        { before: shown(source.settings[name]), after: shown(sealed[name]) },
      ]);
      await appendAudit(scope, repositories, [
        sourceEvent('UPDATE', sourceId, { action: 'RefreshCredentials', changes: Object.fromEntries(shownChanges) }),
      ]);
    });
  };
}
