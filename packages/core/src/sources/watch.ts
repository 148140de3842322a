import { setTimeout } from 'node:timers/promises';
import { exclusively } from '../archive/exclusive.js';
import { type Kernel, type Scope, scopeOf, tenantIds } from '../archive/kernel.js';
import type { SourceRecord } from '../contracts/records.js';
import { childSignal } from '../streams.js';
import { savingIn } from './run-services.js';
import { isKeptCurrent } from './schedule.js';
import { connectionFor, openSettings } from './settings.js';
import { allSources } from './source.js';
import { enqueueSync } from './sync.js';

const LOOK_MS = 2000;
/** Mail that comes in a rush shares a run. */
const SETTLE_MS = 1000;
const FIRST_RETRY_MS = 5000;
const MAX_RETRY_MS = 15 * 60_000;

/** Keeps a watch on each scheduled source whose connector has one. The schedule still finds whatever a watch misses. */
export function startWatching(kernel: Kernel): void {
  if (![...kernel.connectors.values()].some((connector) => connector.watch)) return;
  // It ends only with the archive.
  kernel.lifecycle.run('watch the sources', undefined, (signal) => supervise(kernel, signal)).catch(() => {});
}

async function supervise(kernel: Kernel, signal: AbortSignal): Promise<void> {
  const watches = new Map<string, AbortController>();
  for (;;) {
    const start = performance.now();
    try {
      const unwanted = new Set(watches.keys());
      for (const tenantId of await tenantIds(kernel.store)) {
        for (const source of await scopeOf(kernel, tenantId, 'system:worker', signal).read(allSources)) {
          if (!isKeptCurrent(source) || !kernel.connectors.get(source.provider)?.watch) continue;
          const key = `${source.id} ${source.updatedAt}`;
          if (unwanted.delete(key)) continue;
          const controller = new AbortController();
          watches.set(key, controller);
          kernel.lifecycle
            .run('watch a source', controller.signal, (own) =>
              keepWatching(scopeOf(kernel, tenantId, 'system:worker', own), source),
            )
            .catch(() => {});
        }
      }
      for (const key of unwanted) {
        watches.get(key)?.abort();
        watches.delete(key);
      }
    } catch (error) {
      signal.throwIfAborted();
      kernel.events.fail(error, null, 'Could not look for sources to watch');
    }
    await setTimeout(Math.max(LOOK_MS, (performance.now() - start) * 20), undefined, { signal });
  }
}

async function keepWatching(scope: Scope, { id }: SourceRecord): Promise<void> {
  for (let failures = 0; ; ) {
    const start = performance.now();
    try {
      // A connector that returns by itself has nothing to watch with these settings.
      if (await exclusively(scope, `watch ${id}`, (own) => watch(own, id))) return;
    } catch (error) {
      scope.signal.throwIfAborted();
      failures = performance.now() - start > MAX_RETRY_MS ? 0 : failures + 1;
      scope.events.log('warn', 'The watch on a source has ended, and is begun again', {
        tenantId: scope.tenantId,
        sourceId: id,
        error,
      });
    }
    await setTimeout(Math.min(MAX_RETRY_MS, FIRST_RETRY_MS * 2 ** failures), undefined, { signal: scope.signal });
  }
}

async function watch(scope: Scope, id: string): Promise<void> {
  const [source] = await scope.read(({ sources }) => sources.get([id]));
  if (!source) return;
  const config = await openSettings(scope, id, source.settings);
  const { connector, context } = await connectionFor(scope, source.provider, {
    config,
    isRestricted: source.isRestricted,
  });
  const { controller, release } = childSignal(scope.signal);
  let pending: Promise<unknown> | undefined;
  let isAgain = false;
  const startRuns = async (): Promise<void> => {
    for (isAgain = true; isAgain; ) {
      await setTimeout(SETTLE_MS, undefined, { signal: controller.signal });
      isAgain = false;
      await enqueueSync(scope, id);
    }
  };
  const onChange = (): void => {
    isAgain = true;
    pending ??= startRuns()
      .catch((error: unknown) => controller.abort(error))
      .finally(() => {
        pending = undefined;
      });
  };
  try {
    await connector.watch?.(
      { ...context, signal: controller.signal, saveSettings: await savingIn(scope, id, connector) },
      onChange,
    );
    controller.signal.throwIfAborted();
  } finally {
    controller.abort();
    release();
    await pending;
  }
}
