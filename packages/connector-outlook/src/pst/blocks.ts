import { readSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import type { Header } from './header.js';

/** MS-PST 2.2.2.8.1: the size of a block's trailer, and where its CRC lies in it. */
const TRAILERS = { ansi: { size: 12, crcAt: 8 }, wide: { size: 16, crcAt: 4 } };

export function readExactly(fd: number, length: number, position: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  if (readSync(fd, bytes, 0, length, position) < length) throw new Error('part of it lies past the end of the file');
  return bytes;
}

/** The library checks no CRC, and would hand on damaged bytes as the text of a message. */
export function readBlock(fd: number, length: number, position: number, { layout }: Header): Buffer {
  if (layout === 'paged') return readExactly(fd, length, position);
  const { size, crcAt } = TRAILERS[layout];
  const block = readExactly(fd, Math.ceil((length + size) / 64) * 64, position);
  const data = block.subarray(0, length);
  if (checksum(data) !== block.readUInt32LE(block.length - size + crcAt)) {
    throw new Error(`the block at byte ${position} is damaged`);
  }
  return data;
}

/** MS-PST 5.3: CRC-32 without the inversions before and after. */
function checksum(data: Buffer): number {
  return ~crc32(data, 0xffffffff) >>> 0;
}
