import type { Scope } from '../archive/kernel.js';
import type { CompiledPolicy, PatternTest, Traits } from './conditions.js';
import { MATCH, NO_MATCH } from './try-pattern.js';

/** How often each pattern has run away. One run shares it between its batches. */
export type Runaways = Map<string, number>;

/** Tries, off the host's thread, every pattern on which a match depends, and gives the answers to decide with. */
export async function tryPatterns(
  { workers, signal }: Scope,
  policies: readonly CompiledPolicy[],
  messages: readonly Traits[],
  runaways: Runaways = new Map(),
): Promise<PatternTest> {
  const answers = new Map<string, Map<string, boolean | undefined>>();
  const note: PatternTest = (pattern, value) => {
    answers.set(pattern, (answers.get(pattern) ?? new Map()).set(value, undefined));
    return undefined;
  };
  for (const { conditions, matches } of policies) {
    if (conditions?.rules.some(({ operator }) => operator === 'regex_match'))
      for (const traits of messages) matches(traits, note);
  }
  for (const [pattern, byValue] of answers) {
    signal.throwIfAborted();
    const values = [...byValue.keys()];
    const result = await workers.run('tryPattern', { pattern, values, runaways: runaways.get(pattern) ?? 0 });
    runaways.set(pattern, result.runaways);
    result.answers.forEach((answer, i) => {
      if (answer === MATCH || answer === NO_MATCH) byValue.set(values[i] ?? '', answer === MATCH);
    });
  }
  return (pattern, value) => answers.get(pattern)?.get(value);
}
