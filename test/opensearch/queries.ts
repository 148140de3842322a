import type { Email, SearchDocument } from '@mailkeep/core';
import fc from 'fast-check';

/** Queries in the search language. Each is drawn around one message, with parts of another, so that most match. */
export function drawQueries(mail: { email: Email; text: SearchDocument['text'] }[], count: number): string[] {
  const dice = fc.sample(fc.noBias(fc.nat()), { seed: 20_261_221, numRuns: count * 100 });
  const roll = (sides: number) => (dice.pop() as number) % sides;
  const pick = <T>(list: readonly T[]) => list[roll(list.length)] as T;
  function run(text: string, length: number): string {
    const terms = (text || 'the').split(/\s/);
    const start = roll(Math.max(1, terms.length - length));
    return terms.slice(start, start + length).join(' ');
  }
  const cut = (text: string) =>
    text.replace(/(\S)(\S*)$/u, (_, first, rest) => first + [...rest].slice(0, roll(4)).join(''));

  function part({ email, text }: (typeof mail)[number]): string {
    const sender = email.senderEmail?.replace(/[^\w@.+-]/g, '') || 'pat@example.com';
    const day = (shift: number) => new Date(Date.parse(email.sentAt) + shift * 86_400_000).toISOString().slice(0, 10);
    return pick([
      () => run(text.body, 1),
      () => run(text.body, 1),
      () =>
        run(text.subject, 1)
          .toUpperCase()
          .replace(/^(OR|AND|NOT)$/, 'the'),
      () => `"${run(text.body, 2 + roll(4))}"`,
      () => `${cut(run(text.body, 1))}*`,
      () => `${cut(run(text.body, 2)).replace(' ', '-')}*`,
      () => `subject:"${run(text.subject, 1 + roll(2))}"`,
      () => `body:${run(text.body, 1)}`,
      () => `from:${pick([sender, ...sender.split('@').filter(Boolean)])}`,
      () => `to:"${run(text.to, 1)}"`,
      () => (text.cc ? `cc:"${run(text.cc, 1)}"` : `thread:${email.threadId}`),
      () => (text.filename ? `filename:${run(text.filename, 1)}` : '-has:attachment'),
      () => pick([`after:${day(-roll(30))}`, `before:${day(1 + roll(30))}`]),
      () => pick([`larger:${roll(4)}K`, `smaller:${4 + roll(30)}K`]),
    ])();
  }

  return Array.from({ length: count }, () => {
    const [one, two] = [pick(mail), pick(mail)];
    const [a, b, other] = [part(one), part(one), part(two)];
    return pick([
      a,
      `${a} ${b}`,
      `${a} OR ${other}`,
      `${a} -(${other})`,
      `(${a} OR ${other}) ${b}`,
      `${a} -(${b} ${other})`,
    ]);
  });
}
