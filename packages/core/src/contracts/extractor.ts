import type { Plugin } from './plugin.js';

/** Turns an attachment into text. Rejecting means "not now": the file is tried again later. */
export interface Extractor extends Plugin {
  extract(file: ExtractorInput, signal: AbortSignal): Promise<Extraction>;
}

export interface ExtractorInput {
  bytes: Uint8Array;
  /** The sender's claims. Decide by content. */
  filename: string | null;
  mimeType: string;
  maxTextBytes: number;
}

export type Extraction =
  | { state: 'extracted' | 'cut'; text: string }
  | { state: 'too_large' | 'encrypted' | 'unsupported' | 'failed'; reason: string };
