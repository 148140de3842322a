import type { ExtractOptions, ExtractResult, TenantArchive } from '@mailkeep/core';
import type { Context, Failure } from '../command.js';
import { messageOf } from '../errors.js';
import { messageFailures } from '../output/failures.js';
import { count } from '../output/format.js';
import { withProgress } from '../output/progress.js';

export async function extractAll(
  context: Context,
  archive: TenantArchive,
  options: ExtractOptions = {},
): Promise<{ result: ExtractResult; failures: Failure[] }> {
  const result = await withProgress(context, 'Extracting', (monitor) => archive.extract({ ...options, ...monitor }));
  const waiting = `The text of ${count(result.pending, 'file')} cannot be searched yet.`;
  const failures = result.problems.map((problem) => ({ message: `${waiting} ${problem} Then run mailkeep extract.` }));
  return { result, failures };
}

export async function embedAll(context: Context, archive: TenantArchive): Promise<Failure[]> {
  if (!context.setup.config.semantic) return [];
  const { failures } = await withProgress(context, 'Embedding', (monitor) => archive.embed(monitor));
  return messageFailures(failures, 'embedded');
}

/** The mail of the run is archived whatever happens here, so its counts must still be printed. */
export async function makeSearchable(context: Context, archive: TenantArchive): Promise<Failure[]> {
  try {
    return [...(await extractAll(context, archive)).failures, ...(await embedAll(context, archive))];
  } catch (error) {
    if (context.signal.aborted) throw error;
    return [{ message: `Could not finish making the mail searchable: ${messageOf(error)}` }];
  }
}
