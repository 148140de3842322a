import type { Plugin } from './plugin.js';

/**
 * Turns an attachment into text. Extractors are asked in their order until one gives the whole text. The name is stored with each
 * result, and one of a new name is offered the files that still lack text.
 */
export interface Extractor extends Plugin {
  /** The kernel does not read a larger file for it. */
  readonly maxBytes: number;
  /**
   * Called for several files at once. Rejecting with the code `UNAVAILABLE` means "not now": the next extractor is asked,
   * and a file that gets no text is tried again later. Any other rejection counts as `failed`.
   */
  extract(file: ExtractorInput, signal: AbortSignal): Promise<Extraction>;
  /** For one that needs a server: rejects, naming the cause, while it cannot work. `start` must not fail for that. */
  check?(signal: AbortSignal): Promise<void>;
}

/** One attachment for an Extractor, with its limits. The bytes come from a stranger and may be hostile. */
export interface ExtractorInput {
  /** Not to be changed or transferred: the next extractor gets the same. */
  bytes: Uint8Array;
  /** The sender's claims. Decide by content. */
  filename: string | null;
  mimeType: string;
  /** In UTF-8. With more text, give its start as `cut`. */
  maxTextBytes: number;
  maxZipDepth: number;
}

/** A scan is `unsupported` by an extractor without OCR. A reason is shown to users, and quotes nothing of the file. */
export type Extraction =
  | { state: 'extracted' | 'cut'; text: string }
  | { state: 'too_large' | 'encrypted' | 'unsupported' | 'failed'; reason: string };
