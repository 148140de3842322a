import type { Extraction } from '@mailkeep/core';

export interface FileLimits {
  maxBytes: number;
  maxTextBytes: number;
  maxZipDepth: number;
}

/** Announces a file. Once the child has accepted it, the bytes follow on standard input, which spares the host a copy. */
export interface Request {
  size: number;
  limits: FileLimits;
}

export interface Answer {
  extraction: Extraction;
  /** The process should get no other file. */
  isSpent: boolean;
}

export type Reply = 'accepted' | Answer;

/** From the child's main thread to the one that reads. */
export interface Task {
  buffer: ArrayBuffer;
  limits: FileLimits;
}

export const CRASHED: Answer = {
  extraction: { state: 'failed', reason: 'The process that read the file ended unexpectedly.' },
  isSpent: true,
};
