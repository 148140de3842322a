import { Readable } from 'node:stream';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import { recordRead } from '../audit/shared.js';
import type { GoverningRule, ReportItemRecord } from '../contracts/retention-records.js';
import { csvLine } from '../csv.js';
import { MailkeepError } from '../errors.js';
import { parseOptions } from '../parse-options.js';
import { type RetentionRun, toRun } from '../runs/run.js';
import { isoTime } from '../time.js';
import { requireRetentionRun } from './enforce.js';
import { reportItemsOf } from './report.js';
import { stateOf } from './run.js';

/** One message in a RetentionReport. Its id and hash outlast its deletion. */
export interface ReportItem {
  id: string;
  /** `expired`: it is to be deleted. */
  outcome: ReportItemRecord['outcome'];
  sha256: string;
  governingRule: GoverningRule | null;
  expiresAt: string | null;
  /** Why it was kept. */
  reason: string | null;
  /** These three are read from the message, so they are `null` once it is deleted. */
  userEmail: string | null;
  sentAt: string | null;
  subject: string | null;
}

/** What `retention.report` gives: the messages that one run deleted or would delete, and those it spared. */
export interface RetentionReport {
  run: RetentionRun;
  /** Every message that was deleted, or is to be. */
  items: ReportItem[];
  /** Those that are in doubt, were vetoed, or were no longer expired when their turn came. */
  kept: ReportItem[];
}

const GOING: ReportItemRecord['outcome'][] = ['expired', 'deleted'];

async function openReport(scope: Scope, id: string): Promise<RetentionRun> {
  const record = await scope.read((repositories) => requireRetentionRun(repositories, id));
  const run = toRun<RetentionRun>(scope, record);
  const { phase } = stateOf(record);
  if (run.status === 'running')
    throw new MailkeepError('CONFLICT', 'The run is under way. Ask again when it has ended.');
  if (phase === 'evaluating')
    throw new MailkeepError('CONFLICT', 'The run ended before its report was complete. It deleted nothing.');
  if (phase === 'pruned')
    throw new MailkeepError('NOT_FOUND', 'A report is kept for 90 days. The audit chain has each deletion.');
  await recordRead(scope, { actionType: 'READ', targetId: null, details: { view: 'retention report', runId: id } });
  return run;
}

async function* itemsOf(
  scope: Scope,
  runId: string,
  outcomes: ReportItemRecord['outcome'][],
): AsyncGenerator<ReportItem[]> {
  for await (const page of reportItemsOf(scope, runId, outcomes)) {
    const ids = page.flatMap(({ outcome, messageId }) => (outcome === 'deleted' ? [] : messageId));
    const messages = new Map((await scope.read((r) => r.messages.get(ids))).map((message) => [message.id, message]));
    yield page.map(({ messageId: id, outcome, sha256, governingRule, expiresAt, reason }) => {
      const { userEmail = null, sentAt = null, subject = null } = messages.get(id) ?? {};
      return {
        id,
        outcome,
        sha256,
        governingRule,
        expiresAt: isoTime(expiresAt),
        reason,
        userEmail,
        sentAt: isoTime(sentAt),
        subject,
      };
    });
  }
}

export async function readReport(scope: Scope, id: string): Promise<RetentionReport> {
  const report: RetentionReport = { run: await openReport(scope, id), items: [], kept: [] };
  for await (const page of itemsOf(scope, id, GOING)) report.items.push(...page);
  for await (const page of itemsOf(scope, id, ['kept'])) report.kept.push(...page);
  return report;
}

export async function streamReport(scope: Scope, id: string, format: 'json' | 'csv' = 'json'): Promise<Readable> {
  const isCsv = parseOptions(z.enum(['json', 'csv']), format, 'format') === 'csv';
  const run = await openReport(scope, id);
  return Readable.from(isCsv ? asCsv(scope, run) : asJson(scope, run), { objectMode: false });
}

async function* asJson(scope: Scope, run: RetentionRun): AsyncGenerator<string> {
  async function* list(outcomes: ReportItemRecord['outcome'][]): AsyncGenerator<string> {
    let comma = '';
    for await (const page of itemsOf(scope, run.id, outcomes)) {
      yield comma + JSON.stringify(page).slice(1, -1);
      comma = ',';
    }
  }
  yield `{"run":${JSON.stringify(run)},"items":[`;
  yield* list(GOING);
  yield '],"kept":[';
  yield* list(['kept']);
  yield ']}\n';
}

async function* asCsv(scope: Scope, run: RetentionRun): AsyncGenerator<string> {
  const rule = ['ruleType', 'ruleId', 'ruleName', 'retentionPeriodDays'];
  yield csvLine(['id', 'outcome', 'sha256', ...rule, 'expiresAt', 'reason', 'userEmail', 'sentAt', 'subject']);
  for await (const page of itemsOf(scope, run.id, [...GOING, 'kept'])) {
    const lines = page.map(({ id, outcome, sha256, governingRule, expiresAt, reason, userEmail, sentAt, subject }) => {
      const { type = null, id: ruleId = null, name = null, retentionPeriodDays = null } = governingRule ?? {};
      return csvLine([
        id,
        outcome,
        sha256,
        type,
        ruleId,
        name,
        retentionPeriodDays,
        expiresAt,
        reason,
        userEmail,
        sentAt,
        subject,
      ]);
    });
    yield lines.join('');
  }
}
