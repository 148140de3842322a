import quickselect from 'quickselect';
import type { DatePlan, Statement } from '../connection/protocol.js';

/** For the verdicts of all tests together. The least recently used go first. */
const MAX_VERDICT_BYTES = 16 * 1024 * 1024;
const MAX_TESTS = 500;
const [UNKNOWN, PASSES, FAILS] = [0, 1, 2];
const IN_LIST = 'from json_each(?) as asked cross join documents on documents.seq = asked.value';

const HOLDS: Record<DatePlan['bounds'][number]['op'], (time: number, bound: number) => boolean> = {
  lt: (time, bound) => time < bound,
  lte: (time, bound) => time <= bound,
  gt: (time, bound) => time > bound,
  gte: (time, bound) => time >= bound,
};

/**
 * Counts matches and finds a page of them by date, on the connection's thread. Looking a match up in `documents` costs
 * several times as much as finding it, so what was looked up is remembered. That never goes stale: a row is not changed,
 * and its `seq` is not used again.
 */
export class DateOrder {
  readonly #list: (statement: Statement) => number[];
  /** By `seq`. 0 is unknown. */
  #times = new Float64Array();
  /** For each test, two bits by `seq`. */
  readonly #verdicts = new Map<string, Uint8Array>();

  /** `list` runs a statement whose one value is a JSON array. */
  constructor(list: (statement: Statement) => number[]) {
    this.#list = list;
  }

  /** `seqs` has the page, and whatever shares a time with its ends. `skipped` of the matches come before those. */
  page(plan: DatePlan): { total: number; skipped: number; seqs: number[] } {
    const seqs = this.#list(plan.lead);
    for (const statement of plan.without) {
      const unwanted = new Set(this.#list(statement));
      keep(seqs, (seq) => !unwanted.has(seq));
    }
    const size = seqs.reduce((most, seq) => (seq < most ? most : seq + 1), 0);
    for (const test of plan.tests) this.#keepPassing(seqs, size, test);
    if (plan.limit === 0 && plan.bounds.length === 0) return { total: seqs.length, skipped: 0, seqs: [] };
    const times = this.#timesOf(seqs, size);
    for (const { op, value } of plan.bounds) {
      const holds = HOLDS[op];
      keep(seqs, (seq) => holds(times[seq] as number, value));
    }
    const total = seqs.length;

    const sign = plan.isAscending ? 1 : -1;
    const rankOf = (seq: number): number => sign * (times[seq] as number);
    const after = plan.after === undefined ? undefined : sign * plan.after;
    // Which of those at the cursor's own time come after it, only their ids can tell.
    const tied = after === undefined ? [] : seqs.filter((seq) => rankOf(seq) === after);
    if (after !== undefined) keep(seqs, (seq) => rankOf(seq) > after);
    const first = after === undefined ? plan.offset : 0;
    const last = Math.min(plan.offset + plan.limit, seqs.length) - 1;
    if (last < first) return { total, skipped: 0, seqs: tied };

    const ranks = new Float64Array(seqs.length);
    for (let i = 0; i < ranks.length; i++) ranks[i] = rankOf(seqs[i] as number);
    const rankAt = (place: number, from: number, to: number): number => {
      quickselect(ranks as unknown as number[], place, from, to);
      return ranks[place] as number;
    };
    const high = rankAt(last, 0, ranks.length - 1);
    const low = rankAt(first, 0, last);
    let skipped = 0;
    for (let i = 0; i < first; i++) if ((ranks[i] as number) < low) skipped++;
    keep(seqs, (seq) => rankOf(seq) >= low && rankOf(seq) <= high);
    return { total, skipped, seqs: seqs.concat(tied) };
  }

  #timesOf(seqs: number[], size: number): Float64Array {
    if (this.#times.length < size) this.#times = grown(this.#times, new Float64Array(withRoom(size)));
    const times = this.#times;
    const unknown = inOrder(seqs.filter((seq) => times[seq] === 0));
    if (unknown.length === 0) return times;
    const sql = `select json_group_array(documents.sent_at) from json_each(?) as asked
      left join documents on documents.seq = asked.value`;
    this.#list({ sql, parameters: [`[${unknown.join()}]`] }).forEach((time, i) => {
      times[unknown[i] as number] = time;
    });
    return times;
  }

  #keepPassing(seqs: number[], size: number, test: Statement): void {
    const bits = this.#verdictsOf(JSON.stringify(test), Math.ceil(size / 4));
    const verdictOf = (seq: number): number => ((bits[seq >>> 2] as number) >> ((seq & 3) * 2)) & 3;
    const decide = (seq: number, verdict: number): void => {
      if (verdictOf(seq) === UNKNOWN) (bits[seq >>> 2] as number) |= verdict << ((seq & 3) * 2);
    };
    const unknown = inOrder(seqs.filter((seq) => verdictOf(seq) === UNKNOWN));
    if (unknown.length > 0) {
      const sql = `select json_group_array(documents.seq) ${IN_LIST} where ${test.sql}`;
      for (const seq of this.#list({ sql, parameters: [`[${unknown.join()}]`, ...test.parameters] }))
        decide(seq, PASSES);
      for (const seq of unknown) decide(seq, FAILS);
    }
    keep(seqs, (seq) => verdictOf(seq) === PASSES);
  }

  #verdictsOf(name: string, bytes: number): Uint8Array {
    const all = this.#verdicts;
    const known = all.get(name) ?? new Uint8Array();
    const bits = known.length < bytes ? grown(known, new Uint8Array(withRoom(bytes))) : known;
    all.delete(name);
    all.set(name, bits);
    let held = [...all].reduce((sum, [key, { length }]) => sum + key.length + length, 0);
    for (const [key, { length }] of all) {
      if (key === name || (held <= MAX_VERDICT_BYTES && all.size <= MAX_TESTS)) break;
      all.delete(key);
      held -= key.length + length;
    }
    return bits;
  }
}

/** `filter` in place. */
function keep(seqs: number[], passes: (seq: number) => boolean): void {
  let length = 0;
  for (const seq of seqs) if (passes(seq)) seqs[length++] = seq;
  seqs.length = length;
}

/** Rows are read far quicker in the order of the file. */
function inOrder(seqs: number[]): Uint32Array {
  return new Uint32Array(seqs).sort();
}

function withRoom(size: number): number {
  return Math.ceil(size * 1.125);
}

function grown<T extends Float64Array | Uint8Array>(old: ArrayLike<number>, larger: T): T {
  larger.set(old);
  return larger;
}
