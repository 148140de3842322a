import type { Statement } from '../connection/protocol.js';
import { grown, parseSeqs, SEQS, type Seqs } from './seqs.js';

/** For all tests together. The least recently used go first. */
const MAX_BYTES = 16 * 1024 * 1024;
const MAX_TESTS = 500;
const [UNKNOWN, PASSES, FAILS] = [0, 1, 2];

/** Remembers which rows of `documents` pass a test, in two bits for each. */
export class Verdicts {
  readonly #ask: (statement: Statement) => unknown;
  readonly #byTest = new Map<string, Uint8Array>();

  constructor(ask: (statement: Statement) => unknown) {
    this.#ask = ask;
  }

  /** Overwrites `seqs`, which are all below `size`. */
  passing(seqs: Seqs, size: number, test: Statement): Seqs {
    const bits = this.#bitsOf(JSON.stringify(test), Math.ceil(size / 4));
    const unknown: number[] = [];
    let count = 0;
    for (let i = 0; i < seqs.length; i++) {
      const seq = seqs[i] as number;
      const verdict = ((bits[seq >>> 2] as number) >> ((seq & 3) * 2)) & 3;
      if (verdict === PASSES) seqs[count++] = seq;
      else if (verdict === UNKNOWN) unknown.push(seq);
    }
    if (unknown.length === 0) return seqs.subarray(0, count);

    const sql = `select ${SEQS} from json_each(?) as asked cross join documents on documents.seq = asked.value where ${test.sql}`;
    // Rows are read far quicker in the order of the file.
    const list = `[${new Uint32Array(unknown).sort().join()}]`;
    const passed = parseSeqs(this.#ask({ sql, parameters: [list, ...test.parameters] }));
    for (const seq of unknown) (bits[seq >>> 2] as number) ^= FAILS << ((seq & 3) * 2);
    for (const seq of passed) (bits[seq >>> 2] as number) ^= (FAILS ^ PASSES) << ((seq & 3) * 2);
    seqs.set(passed, count);
    return seqs.subarray(0, count + passed.length);
  }

  #bitsOf(name: string, bytes: number): Uint8Array {
    const all = this.#byTest;
    const known = all.get(name) ?? new Uint8Array();
    const bits = known.length < bytes ? grown(known, Uint8Array, bytes) : known;
    all.delete(name);
    all.set(name, bits);
    let held = [...all].reduce((sum, [key, { length }]) => sum + key.length + length, 0);
    for (const [key, { length }] of all) {
      if (key === name || (held <= MAX_BYTES && all.size <= MAX_TESTS)) break;
      all.delete(key);
      held -= key.length + length;
    }
    return bits;
  }
}
