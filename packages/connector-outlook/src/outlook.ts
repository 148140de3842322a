import type { FileFormat } from '@mailkeep/connector-files';
import { parseOptions } from '@mailkeep/core';
import { ReaderPool } from './host/pool.js';
import { readItems } from './host/read-items.js';
import { type OutlookOptions, optionsSchema } from './options.js';
import { kindOf } from './signatures.js';

/** Outlook's PST, OST and MSG files, for `files({ formats: [outlook()] })`. Adds the provider `pst_import`. */
export function outlook(given: OutlookOptions = {}): FileFormat {
  const options = parseOptions(optionsSchema, given, 'outlook options');
  const pool = new ReaderPool(options.maxHeapBytes);
  return {
    description: 'An Outlook or Office file',
    provider: 'pst_import',
    matches: (head) => kindOf(head) !== undefined,
    read: (file) => readItems(file, pool, options),
    close: () => pool.close(),
  };
}
