import type { Plugin } from '../contracts/plugin.js';
import { messageOf } from '../errors.js';
import { within } from '../streams.js';
import { type Kernel, SYSTEM_TENANT } from './kernel.js';

const TIMEOUT_MS = 5000;

/** Whether the plugins of this process can be reached now. */
export interface Health {
  /** `down`: mail cannot be archived or read. `degraded`: it can, but something that follows from it is behind. */
  status: 'ok' | 'degraded' | 'down';
  checks: { part: 'store' | 'blobs' | 'search' | 'semantic' | 'extractor'; name: string; error: string | null }[];
}

type Check = Health['checks'][number];

export async function health(
  { store, blobs, search, semantic, extractors }: Kernel,
  signal: AbortSignal,
): Promise<Health> {
  const check = (part: Check['part'], { name }: Plugin, ask: (own: AbortSignal) => Promise<unknown>): Promise<Check> =>
    within(signal, TIMEOUT_MS, ask).then(
      () => ({ part, name, error: null }),
      (error: unknown) => ({ part, name, error: messageOf(error) }),
    );
  const checks = await Promise.all([
    check('store', store, () => store.read(SYSTEM_TENANT, ({ settings }) => settings.list({ limit: 1 }))),
    check('blobs', blobs, async () => {
      for await (const _keys of blobs.list()) break;
    }),
    check('search', search, () => search.identity()),
    ...(semantic ? [check('semantic', semantic, (own) => semantic.identity(own))] : []),
    ...extractors.map((each) => check('extractor', each, async (own) => each.check?.(own))),
  ]);
  const failed = checks.flatMap(({ part, error }) => (error === null ? [] : part));
  const isDown = failed.includes('store') || failed.includes('blobs');
  return { status: isDown ? 'down' : failed.length > 0 ? 'degraded' : 'ok', checks };
}
