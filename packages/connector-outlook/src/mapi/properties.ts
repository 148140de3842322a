import { decode } from './decode.js';
import { Type } from './tags.js';

const FILETIME_EPOCH_MS = 11_644_473_600_000;

export interface Property {
  type: number;
  bytes: Buffer;
}

/** Properties by id, undecoded: the code page of one may be named by another. */
export class Properties extends Map<number, Property> {
  bytes(id: number): Buffer | undefined {
    return this.get(id)?.bytes;
  }

  integer(id: number): number | undefined {
    const bytes = this.bytes(id);
    return bytes && bytes.length >= 4 ? bytes.readUInt32LE(0) : undefined;
  }

  /** Outlook writes the years 1601 and 4501 for "none". */
  time(id: number): Date | undefined {
    const bytes = this.bytes(id);
    if (bytes?.length !== 8) return undefined;
    const time = new Date(Number(bytes.readBigUInt64LE(0) / 10_000n) - FILETIME_EPOCH_MS);
    return time.getUTCFullYear() >= 1970 && time.getUTCFullYear() < 4500 ? time : undefined;
  }

  /** Empty if it is missing. */
  text(id: number, charsets: readonly (string | undefined)[]): string {
    const property = this.get(id);
    if (!property) return '';
    const text = property.type === Type.unicode ? property.bytes.toString('utf16le') : decode(property.bytes, charsets);
    return text.replaceAll('\0', '').toWellFormed();
  }
}
