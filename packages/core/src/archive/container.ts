// tsyringe throws on import without this.
import 'reflect-metadata';
import { type DependencyContainer, type InjectionToken, instanceCachingFactory, container as root } from 'tsyringe';
import { caslPolicy } from '../access/casl-policy.js';
import { FileTexts } from '../extraction/texts.js';
import { Keyring } from '../keys/keyring.js';
import { tieredBlobs } from '../originals/tiers.js';
import { inProcessQueue } from '../queue/in-process.js';
import { UploadFolder } from '../uploads/folder.js';
import { WorkerPool } from '../workers/pool.js';
import { Events } from './events.js';
import type { Kernel } from './kernel.js';
import { Lifecycle } from './lifecycle.js';
import type { CheckedOptions } from './options.js';
import { Telemetry } from './telemetry.js';

const OPTIONS: InjectionToken<CheckedOptions> = Symbol('options');
const QUEUE: InjectionToken<Kernel['queue']> = Symbol('queue');
const WORKERS: InjectionToken<WorkerPool> = Symbol('workers');
const EVENTS: InjectionToken<Events> = Symbol('events');
const TELEMETRY: InjectionToken<Telemetry> = Symbol('telemetry');
const KEYS: InjectionToken<Keyring> = Symbol('keys');
const KERNEL: InjectionToken<Kernel> = Symbol('kernel');

/** Wires one archive in a child container of its own. Nothing is registered in the root, which all would share. */
export function wireKernel(options: CheckedOptions): Kernel {
  const container = root.createChildContainer();
  const provide = <T>(token: InjectionToken<T>, factory: (parts: DependencyContainer) => T): void => {
    container.register(token, { useFactory: instanceCachingFactory(factory) });
  };
  provide(OPTIONS, () => options);
  provide(QUEUE, (parts) => parts.resolve(OPTIONS).queue ?? inProcessQueue());
  provide(WORKERS, (parts) => new WorkerPool(parts.resolve(OPTIONS).workerThreads));
  provide(TELEMETRY, () => new Telemetry());
  provide(EVENTS, (parts) => new Events(parts.resolve(OPTIONS).logger, parts.resolve(TELEMETRY)));
  provide(KEYS, (parts) => {
    const { encryption, secret, previousSecrets } = parts.resolve(OPTIONS);
    return new Keyring({ wrapper: typeof encryption === 'boolean' ? undefined : encryption, secret, previousSecrets });
  });
  provide(KERNEL, (parts) => {
    const { blobs, tiering, clock, uploadDir, ...rest } = parts.resolve(OPTIONS);
    const { store, search, semantic, connectors, extractors, retentionHooks, sinks, policy = caslPolicy() } = rest;
    const { enableDeletion, retention, limits, reach, audit, loginMs, leaseMs, maintenanceCron, staleAfterMs } = rest;
    return {
      ...{ store, search, semantic, connectors, extractors, retentionHooks, sinks, policy },
      ...{ enableDeletion, retention, limits, reach, audit, loginMs, leaseMs, maintenanceCron, staleAfterMs },
      blobs: tieredBlobs(blobs, tiering?.blobs),
      scrubbers: [...new Set([search, semantic ?? search, blobs, tiering?.blobs ?? blobs, store])].filter(
        (plugin) => plugin.scrub,
      ),
      tierAfterDays: tiering?.afterDays,
      uploads: new UploadFolder(uploadDir),
      keys: parts.resolve(KEYS),
      now: clock ? () => clock().getTime() : () => Date.now(),
      queue: parts.resolve(QUEUE),
      workers: parts.resolve(WORKERS),
      events: parts.resolve(EVENTS),
      fileTexts: new FileTexts(),
      telemetry: parts.resolve(TELEMETRY),
      lifecycle: new Lifecycle(),
      unreturnedLeases: new Set<string>(),
      ingestLines: new Map(),
      auditLines: new Map(),
      background: {},
    };
  });
  return container.resolve(KERNEL);
}
