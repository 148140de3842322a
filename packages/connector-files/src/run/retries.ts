import type { ResolvedItem } from '@mailkeep/core';
import type { Found } from '../formats/format.js';
import { enclosingKeys, isWithin, keyPart } from '../keys.js';

/** Keeps track of the keys that failed before and lie under the paths of this run. */
export class Retries {
  readonly #keys: ReadonlySet<string>;
  readonly #containers: ReadonlySet<string>;
  readonly #unanswered: Set<string>;
  readonly #failedContainers = new Set<string>();

  constructor(retry: readonly string[], paths: readonly string[]) {
    const roots = new Set(paths.map(keyPart));
    const keys = retry.filter((key) => isWithin(key, roots));
    this.#keys = new Set(keys);
    this.#unanswered = new Set(keys);
    this.#containers = new Set(keys.flatMap(enclosingKeys));
  }

  /** Whether the item failed before, or what it lies in did. */
  wants(key: string): boolean {
    return isWithin(key, this.#keys);
  }

  /** Whether the file may yield an item that is wanted. */
  touches(fileKey: string): boolean {
    return this.#containers.has(fileKey) || this.wants(fileKey);
  }

  note({ kind, key }: Found): void {
    this.#unanswered.delete(key);
    if (kind === 'failed' && this.#containers.has(key)) this.#failedContainers.add(key);
  }

  /** After a complete read. A key inside something that failed this time is not known to be gone, and stays. */
  *resolved(): Generator<ResolvedItem> {
    for (const key of this.#unanswered) if (!isWithin(key, this.#failedContainers)) yield { kind: 'resolved', key };
  }
}
