import { createContext, Script } from 'node:vm';
import fc from 'fast-check';
import { sized } from '../support/size.ts';

const MINUTES = Number(process.env.MAILKEEP_TEST_FUZZ_MINUTES ?? 10);
const MAX_BYTES = 300_000;
/** Far more than any input of that size needs. */
const HANG_MS = 20_000;

export const latin1 = (text) => Buffer.from(text, 'latin1');

/** One of the samples, damaged in a few places: with the format's own tokens, with any bytes, and with long runs. */
export function mutated(samples, tokens) {
  const token = fc.oneof(fc.constantFrom(...tokens).map(latin1), fc.uint8Array({ maxLength: 4 }));
  const edit = fc.record({
    kind: fc.constantFrom('insert', 'insert', 'overwrite', 'remove', 'repeat', 'flood', 'cut', 'move'),
    place: fc.noBias(fc.nat(2 ** 20)),
    length: fc.nat(60),
    times: fc.oneof(fc.nat(4), fc.nat(150), fc.nat(20_000)),
    token,
  });
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { maxLength: 8 }))
    .map(([sample, edits]) => edits.reduce(apply, Buffer.from(sample)));
}

function apply(bytes, { kind, place, length, times, token }) {
  const at = place % (bytes.length + 1);
  const [head, piece, tail] = [bytes.subarray(0, at), bytes.subarray(at, at + length), bytes.subarray(at)];
  const run = (part) => (part.length > 0 ? Buffer.alloc(Math.min(part.length * times, MAX_BYTES), part) : part);
  const parts = {
    insert: () => [head, token, tail],
    overwrite: () => [head, token, tail.subarray(token.length)],
    remove: () => [head, tail.subarray(length)],
    repeat: () => [head, run(piece), tail],
    flood: () => [head, run(token), tail],
    cut: () => [head],
    move: () => [tail, head],
  };
  return Buffer.concat(parts[kind]()).subarray(0, MAX_BYTES);
}

const guarded = new Script('work()');
const context = createContext({});

/** Ends work that never yields, which no timer could. */
export function orHang(work) {
  context.work = work;
  return guarded.runInContext(context, { timeout: HANG_MS });
}

export const FUZZING = { timeout: (MINUTES + 5) * 60_000 };

/** A few hundred inputs, or at full size as many as fit in the time. */
export async function fuzz(name, input, check, shortRuns = 200) {
  const end = performance.now() + sized(0, MINUTES * 60_000);
  let [runs, slowestMs] = [0, 0];
  const property = fc.asyncProperty(input, async (value) => {
    const start = performance.now();
    await check(value);
    slowestMs = Math.max(slowestMs, performance.now() - start);
    runs++;
  });
  for (let seed = 1; seed === 1 || performance.now() < end; seed++) {
    await fc.assert(property, { seed, numRuns: shortRuns, timeout: HANG_MS, endOnFailure: true });
    await new Promise(setImmediate);
  }
  if (sized(false, true)) console.log(`${name}: ${runs} inputs, the slowest in ${slowestMs.toFixed()} ms`);
}
