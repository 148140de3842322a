import type { ExtractorInput } from '@mailkeep/core';

export const signal = new AbortController().signal;

export function input(content: string | Buffer, rest?: Partial<ExtractorInput>): ExtractorInput {
  const claims = { filename: null, mimeType: 'application/pdf' };
  return { bytes: Buffer.from(content), ...claims, maxTextBytes: 1_000_000, maxZipDepth: 3, ...rest };
}
