import type { Scope } from '../archive/kernel.js';
import type { RunRecord } from '../contracts/records.js';
import type { ReportItemRecord } from '../contracts/retention-records.js';
import { askHooks } from '../deletion/vetoes.js';
import { offerAgain } from '../extraction/offer.js';
import { tryOlderMail } from '../links/backfill.js';
import { decideRetention } from '../retention/decide.js';
import { reasonOf } from '../retention/explain.js';
import { type Dossier, readDossier, rulesFor } from '../retention/facts.js';
import type { Runaways } from '../retention/patterns.js';
import { addCounts, advanceRun } from '../runs/course.js';
import { type Counts, NO_COUNTS, reportItem, stateOf } from './run.js';

const PAGE_SIZE = 1000;

/** Judges every message, from the store, and writes the report. Each page commits with its place, so it can resume. */
export async function evaluateAll(
  scope: Scope,
  start: RunRecord,
  runaways: Runaways,
  onCommit: (run: RunRecord) => void,
): Promise<RunRecord> {
  await offerAgain(scope);
  await tryOlderMail(scope);
  const { dryRun, after: resumeAfter } = stateOf(start);
  const total = await scope.read(({ messages }) => messages.count());
  const readPage = (after: string | undefined): Promise<Dossier> => {
    const page = scope.read(async (repositories) =>
      readDossier(repositories, await repositories.messages.list({ after, limit: PAGE_SIZE })),
    );
    // It is read ahead, and nobody waits for it if the page before fails.
    page.catch(() => {});
    return page;
  };

  for (let next = readPage(resumeAfter ?? undefined); ; ) {
    const dossier = await next;
    scope.signal.throwIfAborted();
    const after = dossier.candidates[PAGE_SIZE - 1]?.message.id;
    if (after) next = readPage(after);
    const { items, counts } = await judgePage(scope, start, dossier, runaways);
    const run = await scope.write(async (repositories) => {
      await repositories.reportItems.put(items);
      return advanceRun(scope, repositories, start.id, (current) => ({
        counts: addCounts(current.counts, counts),
        progress: Math.min(1, ((current.counts.evaluated ?? 0) + counts.evaluated) / (total || 1)) / (dryRun ? 1 : 2),
        state: { ...stateOf(current), after: after ?? null, phase: after ? 'evaluating' : 'evaluated' },
      }));
    });
    onCommit(run);
    if (!after) return run;
  }
}

async function judgePage(
  scope: Scope,
  run: RunRecord,
  dossier: Dossier,
  runaways: Runaways,
): Promise<{ items: ReportItemRecord[]; counts: Counts }> {
  const rules = await rulesFor(scope, dossier, runaways);
  const now = scope.now();
  const judged = dossier.candidates.map((candidate) => ({
    candidate,
    verdict: decideRetention(candidate, rules, now),
  }));
  const inState = (state: string): typeof judged => judged.filter(({ verdict }) => verdict.state === state);
  const [expired, doubtful] = [inState('expired'), inState('in_doubt')];
  // A real run asks the hooks just before it deletes.
  const vetoes = stateOf(run).dryRun
    ? await askHooks(scope, { reason: 'RetentionExpiration', dryRun: true }, expired)
    : [];
  const refusals = new Map(vetoes.map(({ id, reason }) => [id, reason]));
  const failed = vetoes.filter(({ kind }) => kind === 'error').length;
  return {
    items: [
      ...expired.map(({ candidate, verdict }) =>
        reportItem(run.id, candidate, verdict, refusals.get(candidate.message.id)),
      ),
      ...doubtful.map(({ candidate, verdict }) => reportItem(run.id, candidate, verdict, reasonOf(verdict))),
    ],
    counts: {
      ...NO_COUNTS,
      evaluated: judged.length,
      expired: expired.length,
      held: inState('held').length,
      vetoed: vetoes.length - failed,
      errors: doubtful.length + failed,
    },
  };
}
