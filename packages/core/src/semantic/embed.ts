import { allDone } from '../all-done.js';
import { exclusively, inTurn } from '../archive/exclusive.js';
import type { Scope } from '../archive/kernel.js';
import { checkTaskOptions, progressCounter, type TaskOptions } from '../archive/progress.js';
import type { MessageRecord } from '../contracts/records.js';
import type { MessageText, SemanticDocument } from '../contracts/semantic-search.js';
import { notePurge } from '../deletion/pending.js';
import { isMailkeepError } from '../errors.js';
import { Originals, orDamage, READ_AHEAD_BYTES, readWeight } from '../originals/read.js';
import { groupByWeight, pages } from '../paging.js';
import { filterFields } from '../search/document.js';
import { drainBacklog, type MessageFailure } from '../search/indexer.js';
import { askVectors, checkVectors, requireSemantic } from './backlog.js';

/** What `archive.embed` did, counted in messages. It resolves even if the model refuses some. */
export interface EmbedResult {
  embedded: number;
  failed: number;
  /** The model refused these. They are tried again by the next call. */
  failures: MessageFailure[];
}

const LEASE = 'embed';
const PAGE_SIZE = 128;

export async function embed(scope: Scope, options: TaskOptions = {}): Promise<EmbedResult> {
  checkTaskOptions(options);
  requireSemantic(scope);
  await drainBacklog(scope);
  return inTurn(scope, LEASE, (own) => workOff(own, options));
}

export async function embedInBackground(scope: Scope): Promise<void> {
  if (!scope.semantic) return;
  await checkVectors(scope, { byCount: true });
  if ((await scope.read(({ vectorBacklog }) => vectorBacklog.list({ limit: 1 }))).length > 0)
    await exclusively(scope, LEASE, (own) => workOff(own, {}));
}

/** Takes the vectors of deleted mail out. */
export async function purgeVectors(scope: Scope): Promise<void> {
  if (!scope.semantic) return;
  for await (const page of pages(scope.read, ({ vectorBacklog }) => vectorBacklog, { where: 'deleted' })) {
    const ids = page.map(({ messageId }) => messageId);
    await askVectors(scope, (semantic) => semantic.remove(scope.tenantId, ids, scope.signal));
    await scope.write(async (repositories) => {
      await repositories.vectorBacklog.delete(ids);
      await notePurge(repositories);
    });
  }
}

/** Of a damaged original, the subject is left. */
export async function textOf(scope: Scope, originals: Originals, message: MessageRecord): Promise<MessageText> {
  const bytes = await orDamage(originals.textOnly(message));
  const text = isMailkeepError(bytes)
    ? ''
    : await scope.workers.run('opening', { bytes, limits: scope.limits }).catch(() => '');
  return { subject: message.subject, text };
}

async function workOff(scope: Scope, options: TaskOptions): Promise<EmbedResult> {
  await checkVectors(scope, { byCount: true });
  await purgeVectors(scope);
  const advance = progressCounter(scope, options, await scope.read(({ vectorBacklog }) => vectorBacklog.count()));
  const failures: MessageFailure[] = [];
  let embedded = 0;

  async function send(batch: SemanticDocument[], revisions: Map<string, number>): Promise<void> {
    try {
      await askVectors(scope, (semantic) => semantic.index(scope.tenantId, batch, scope.signal));
    } catch (error) {
      if (!isMailkeepError(error, 'INVALID_INPUT')) throw error;
      if (batch.length > 1) {
        await send(batch.slice(0, batch.length / 2), revisions);
        return send(batch.slice(batch.length / 2), revisions);
      }
      return void failures.push(...batch.map(({ id }) => ({ id, reason: error.message })));
    }
    embedded += batch.length;
    const ids = batch.map(({ id }) => id);
    // One that changed or went meanwhile waits again, since this write may have undone its removal.
    await scope.write(async ({ messages, vectorBacklog }) => {
      const current = (await messages.revisions(ids)).filter(({ id, revision }) => revisions.get(id) === revision);
      const done = new Set(current.map(({ id }) => id));
      await vectorBacklog.delete([...done]);
      await vectorBacklog.put(ids.flatMap((messageId) => (done.has(messageId) ? [] : { messageId })));
    });
  }

  for await (const page of pages(scope.read, ({ vectorBacklog }) => vectorBacklog, { limit: PAGE_SIZE })) {
    const messages = await scope.read((all) => all.messages.get(page.map(({ messageId }) => messageId)));
    const originals = await Originals.of(scope, messages);
    const documentOf = async (message: MessageRecord): Promise<SemanticDocument> => ({
      ...filterFields(message),
      ...(await textOf(scope, originals, message)),
    });
    const documents: SemanticDocument[] = [];
    for (const group of groupByWeight(messages, readWeight, READ_AHEAD_BYTES))
      documents.push(...(await allDone(group.map(documentOf))));
    if (documents.length > 0) await send(documents, new Map(messages.map(({ id, revision }) => [id, revision])));
    advance(page.length);
  }
  await purgeVectors(scope);
  return { embedded, failed: failures.length, failures };
}
