import { PassThrough, type Readable } from 'node:stream';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import { taskShape } from '../archive/progress.js';
import { parseOptions } from '../parse-options.js';
import { requireComplete } from '../search/matches.js';
import { removeUploads } from '../uploads/expiry.js';
import { withReservedFile } from '../uploads/reserve.js';
import { type ExportSelection, planExport, runExport, selectionSchema } from './export.js';
import { mboxTarget } from './mbox.js';
import { Outlet } from './target.js';
import { zipTarget } from './zip.js';

/** What `archive.exportStream` takes: the formats that fit in one stream. */
export interface ExportStreamOptions extends ExportSelection {
  /** A zip ends with its manifest. An mbox has none, so its stream fails at the end if a message is damaged. */
  format: 'mbox' | 'zip';
  signal?: AbortSignal;
}

const optionsSchema = selectionSchema.extend({ format: z.enum(['mbox', 'zip']), signal: taskShape.signal });

export async function exportStream(scope: Scope, options: ExportStreamOptions): Promise<Readable> {
  const { format, signal: outer, ...selection } = parseOptions(optionsSchema, options, 'export options');
  const plan = await planExport(scope, format, selection);
  if (format === 'mbox') requireComplete(plan.matches);
  const stream = new PassThrough();
  const outlet = new Outlet(stream);

  async function produce(signal: AbortSignal, onStart: () => void): Promise<unknown> {
    signal.addEventListener('abort', () => stream.destroy(signal.reason), { once: true });
    const own = { ...scope, signal };
    if (format === 'mbox') return runExport(own, plan, mboxTarget(outlet), { onStart });
    const { record } = await withReservedFile(own, 'manifest', async ({ path }) =>
      runExport(own, plan, await zipTarget(outlet, path), { onStart }),
    );
    return removeUploads(own, [record]);
  }

  // The writing outlives this call, so it is a call of its own, which `close` ends.
  return new Promise((resolve, reject) => {
    scope.lifecycle
      .run('export', outer, (signal) => produce(signal, () => resolve(stream)))
      .catch((error: Error) => {
        stream.destroy(error);
        reject(error);
      });
  });
}
