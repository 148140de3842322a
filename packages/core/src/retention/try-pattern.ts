import { createContext, Script } from 'node:vm';

export const NO_MATCH = 0;
export const MATCH = 1;
const UNKNOWN = 2;

/** How long one value may take, by how often the pattern has run away before. At last it is not tried any more. */
function patienceMs(runaways: number): number {
  return runaways < 5 ? 200 : runaways < 500 ? 10 : 0;
}

interface PatternRequest {
  pattern: string;
  values: string[];
  runaways: number;
}

/** Without the flag `u`, `\p{L}` would be read as the letters themselves; with it, many an ordinary pattern is refused. */
export function compilePattern(pattern: string): RegExp {
  return new RegExp(pattern.normalize('NFC'), /\\[pPu]\{/.test(pattern) ? 'iu' : 'i');
}

/** For a worker thread. Only a script's timeout can stop a regular expression that is under way. */
export function tryPattern({ pattern, values, runaways }: PatternRequest): { answers: Uint8Array; runaways: number } {
  const regex = compilePattern(pattern);
  const answers = new Uint8Array(values.length).fill(UNKNOWN);
  let next = 0;
  let count = runaways;
  const context = createContext({
    work(): void {
      for (; next < values.length; next++) answers[next] = regex.test(values[next] ?? '') ? MATCH : NO_MATCH;
    },
  });
  const script = new Script('work()');
  while (next < values.length && patienceMs(count) > 0) {
    const first = next;
    try {
      script.runInContext(context, { timeout: patienceMs(count) });
    } catch {
      // A value is to blame only if it had all the time to itself.
      if (next === first) [next, count] = [next + 1, count + 1];
    }
  }
  return { answers, runaways: count };
}
