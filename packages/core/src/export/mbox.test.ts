import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Quoter } from './mbox.js';

it('quotes the same lines wherever the chunks are cut', () => {
  const chunk = fc
    .array(fc.constantFrom('From ', 'Fr', 'om', ' ', '>', '\n', 'x'), { maxLength: 5 })
    .map((parts) => parts.join(''));
  const property = fc.property(fc.array(chunk), (chunks) => {
    const quoter = new Quoter();
    const quoted = chunks.flatMap((each) => [...quoter.take(Buffer.from(each))]);
    expect(String(Buffer.concat([...quoted, quoter.rest]))).toBe(chunks.join('').replace(/^>*From /gm, '>$&'));
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
