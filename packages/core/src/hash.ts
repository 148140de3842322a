import { hash } from 'node:crypto';

export function sha256(data: Uint8Array | string): string {
  return hash('sha256', data);
}

/** A key of fixed length for values that a sender controls, which an index could not take as they are. */
export function keyOf(bytes: 16 | 24, ...parts: string[]): string {
  return sha256(JSON.stringify(parts)).slice(0, bytes * 2);
}
