import { expect } from 'vitest';

// vitest would compare them byte by byte in JavaScript, which takes seconds for a few megabytes.
expect.addEqualityTesters([(a, b) => (Buffer.isBuffer(a) && Buffer.isBuffer(b) ? a.equals(b) : undefined)]);
