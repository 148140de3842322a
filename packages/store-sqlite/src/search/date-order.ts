import quickselect from 'quickselect';
import type { DatePlan, Statement } from '../connection/protocol.js';
import { grown, parseSeqs, type Seqs } from './seqs.js';
import { Verdicts } from './verdicts.js';

/**
 * Counts matches and finds a page of them by date, on the connection's thread. Looking a match up in `documents` costs
 * several times as much as finding it, so what was looked up is remembered. A row is not changed, and its `seq` is not used
 * again unless the file is restored from a backup, which changes its schema version. The loops are plain because they run over millions.
 */
export class DateOrder {
  readonly #ask: (statement: Statement) => unknown;
  #schemaVersion: unknown;
  #verdicts: Verdicts;
  /** By `seq`. 0 is unknown. */
  #times = new Float64Array();

  /** `ask` gives the one value of a statement. */
  constructor(ask: (statement: Statement) => unknown) {
    this.#ask = ask;
    this.#verdicts = new Verdicts(ask);
  }

  /** `seqs` has the page, and whatever shares a time with its ends. `skipped` of the matches come before those. */
  page(plan: DatePlan): { total: number; skipped: number; seqs: number[] } {
    let seqs = parseSeqs(this.#ask(plan.lead));
    this.#forgetIfRestored();
    let size = 0;
    for (let i = 0; i < seqs.length; i++) size = Math.max(size, (seqs[i] as number) + 1);
    for (const statement of plan.without) {
      const isUnwanted = new Uint8Array(size);
      for (const seq of parseSeqs(this.#ask(statement))) isUnwanted[seq] = 1;
      seqs = seqs.filter((seq) => !isUnwanted[seq]);
    }
    for (const test of plan.tests) seqs = this.#verdicts.passing(seqs, size, test);
    return selectPage(seqs, this.#timesOf(seqs, size), plan);
  }

  #forgetIfRestored(): void {
    const version = this.#ask({ sql: 'pragma schema_version', parameters: [] });
    if (version === this.#schemaVersion) return;
    this.#schemaVersion = version;
    this.#verdicts = new Verdicts(this.#ask);
    this.#times = new Float64Array();
  }

  #timesOf(seqs: Seqs, size: number): Float64Array {
    if (this.#times.length < size) this.#times = grown(this.#times, Float64Array, size);
    const times = this.#times;
    const found: number[] = [];
    for (let i = 0; i < seqs.length; i++) if (times[seqs[i] as number] === 0) found.push(seqs[i] as number);
    if (found.length === 0) return times;
    const unknown = new Uint32Array(found).sort();
    const sql = `select json_group_array(documents.sent_at) from json_each(?) as asked
      left join documents on documents.seq = asked.value`;
    const values: number[] = JSON.parse(String(this.#ask({ sql, parameters: [`[${unknown.join()}]`] })));
    for (let i = 0; i < values.length; i++) times[unknown[i] as number] = values[i] as number;
    return times;
  }
}

function selectPage(seqs: Seqs, times: Float64Array, plan: DatePlan): ReturnType<DateOrder['page']> {
  const { from, to, offset, limit } = plan;
  const sign = plan.isAscending ? 1 : -1;
  const after = plan.after === undefined ? -Infinity : sign * plan.after;
  // Which of those at the cursor's own time come after it, only their ids can tell.
  const chosen: number[] = [];
  const ranks = new Float64Array(seqs.length);
  let total = 0;
  let count = 0;
  for (let i = 0; i < seqs.length; i++) {
    const seq = seqs[i] as number;
    const time = times[seq] as number;
    if (time < from || time > to) continue;
    total++;
    if (sign * time === after) chosen.push(seq);
    if (sign * time <= after) continue;
    seqs[count] = seq;
    ranks[count++] = sign * time;
  }
  const first = plan.after === undefined ? offset : 0;
  const last = Math.min(offset + limit, count) - 1;
  if (last < first) return { total, skipped: 0, seqs: chosen };

  const rankAt = (place: number, end: number): number => {
    quickselect(ranks as unknown as number[], place, 0, end);
    return ranks[place] as number;
  };
  const high = rankAt(last, count - 1);
  const low = rankAt(first, last);
  let skipped = 0;
  for (let i = 0; i < count; i++) {
    const rank = sign * (times[seqs[i] as number] as number);
    if (rank < low) skipped++;
    else if (rank <= high) chosen.push(seqs[i] as number);
  }
  return { total, skipped, seqs: chosen };
}
