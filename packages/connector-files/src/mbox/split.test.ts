import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FROM, mail, mboxOf, quoteMboxrd } from '../testing/fixtures.js';
import { type MboxStyle, mboxStyleOf } from './separator.js';
import { splitMbox } from './split.js';

const line = fc.oneof(
  fc.constantFrom('', 'From ', 'From here', '>From x', '>>From x', '>', FROM.trim(), 'Subject: x', 'From', '\xe9\r'),
  fc.string(),
  // Long enough to move the scanner's window.
  fc.nat(9000).map((length) => 'x'.repeat(length)),
  fc.nat(2000).map((depth) => `${'>'.repeat(depth)}From deep`),
);
const message = fc.array(line, { maxLength: 12 }).map((lines) => mail('x', lines.map((text) => `${text}\n`).join('')));
const chunkSize = fc.oneof(fc.integer({ min: 1, max: 64 }), fc.integer({ min: 65, max: 40_000 }));

it('gives back what was written as mboxrd, however the bytes arrive', async () => {
  const property = fc.asyncProperty(
    fc.array(message, { minLength: 1, maxLength: 5 }),
    chunkSize,
    fc.constantFrom<BufferEncoding>('latin1', 'utf16le'),
    async (messages, size, encoding) => {
      const bytes = Buffer.from(mboxOf(...messages.map(quoteMboxrd)), encoding);
      async function* chunks(): AsyncGenerator<Buffer> {
        for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
      }
      const style = mboxStyleOf(bytes) as MboxStyle;
      const options = {
        style,
        startAt: 0,
        maxMessageBytes: 2 ** 20,
        firstCutMustBeClear: false,
        pace: () => undefined,
      };
      const found: string[] = [];
      for await (const { original = [] } of splitMbox(chunks(), { ...options, dialect: 'auto' })) {
        found.push(Buffer.concat(original).toString(encoding));
      }
      expect(found).toEqual(messages);
    },
  );
  await fc.assert(property, { seed: 4155, numRuns: 100 });
});
